/* The permessage-deflate decoder (RFC 7692 7.2.2). */
#pragma once

#include "codec/deflate/zlib_stream.h"

/* Some peers agree to do without context takeover and use it all the same. So a peer's window is
 * kept until this many of its messages have decoded without it. */
enum { PROBATION_MESSAGES = 32 };

/* NULL without memory. */
struct decoder *zlib_decoder_new(struct zlib_shared *shared, struct codec_terms terms);
