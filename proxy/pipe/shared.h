/* What the pipes of one thread share. Its buffers hold nothing from one call to the next. */
#pragma once

#include "codec/codec.h"
#include "ws/mask_source.h"

/* The most payload that a pipe handles in one step. */
enum { PIECE_MAX = ENCODER_PIECE_MAX };

struct pipe_shared {
    enum cpu_level cpu;
    bool frugal; /* the owner's to set at any time: hold back one piece, whatever max-buffer says */
    struct codec_shared *codecs;
    size_t *toil; /* the codecs', in the turn under way */
    struct buffer decoded;
    struct buffer encoded;
    struct mask_source masks;
    uint8_t unmasked[PIECE_MAX];
};

/* `pool` outlives the result, which outlives its pipes. NULL without memory. */
struct pipe_shared *pipe_shared_new(struct pool *pool);
void pipe_shared_free(struct pipe_shared *shared);
