/* The permessage-deflate encoder for levels 1 to 9. */
#pragma once

#include "codec/deflate/zlib_stream.h"

/* NULL without memory. */
struct encoder *zlib_encoder_new(struct zlib_shared *shared, struct codec_terms terms, int level);
