/* The project's DEFLATE encoder, made for small messages with context takeover.
 * Its output is the payload of RFC 7692 7.2.1, and never has a block with BFINAL. */
#pragma once

#include "base/cpu.h"
#include "base/pool.h"
#include "codec/encoder.h"

/* What the encoders of one thread share: their scratch space, and all the state of those without
 * context takeover. Nothing in it outlasts a call. */
struct fast_shared;

/* `pool` outlives the result, which outlives its encoders. NULL without memory. */
struct fast_shared *fast_shared_new(struct pool *pool, enum cpu_level cpu);
void fast_shared_free(struct fast_shared *shared);

/* `window_bits` is 8 to 15. NULL without memory. */
struct encoder *fast_encoder_new(struct fast_shared *shared, int window_bits, bool takeover);
