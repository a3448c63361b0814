/* The shared-brotli encoder (docs/shared-brotli-extension.md). */
#pragma once

#include "codec/brotli/encode/encoder.h"
#include "codec/codec.h"

/* `scratch` and `pool` outlive it. NULL without memory. */
struct encoder *link_encoder_new(struct brotli_scratch *scratch, struct pool *pool, size_t *toil,
                                 struct codec_terms terms);
