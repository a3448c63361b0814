/* The permessage-deflate decoder (RFC 7692 7.2.2). */
#pragma once

#include "codec/deflate/zlib_stream.h"

/* Some peers agree to a smaller window, or to do without context takeover, and refer further back
 * all the same. So a full window is kept until this many messages have decoded without it. */
enum { PROBATION_MESSAGES = 32 };

/* NULL without memory. */
struct decoder *zlib_decoder_new(struct zlib_shared *shared, struct codec_terms terms);
