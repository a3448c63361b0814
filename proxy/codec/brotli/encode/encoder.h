/* A streaming encoder for RFC 7932 and Shared Brotli (RFC 9841). Its memory grows with the input,
 * up to a bound that the window sets. It makes no copy that Google's decoder refuses. */
#pragma once

#include "base/buffer.h"
#include "base/pool.h"
#include "codec/brotli/encode/index.h"

struct brotli_encoder;
/* Working memory for all the encoders of one thread. It keeps nothing of theirs between calls. */
struct brotli_scratch;

enum {
    BROTLI_ENCODE_WINDOW_BITS_MIN = 10,
    /* Above this, the stream is a large-window one. */
    BROTLI_ENCODE_WINDOW_BITS_PLAIN = 24,
    BROTLI_ENCODE_WINDOW_BITS_MAX = 30,
};

enum brotli_step {
    BROTLI_STEP_CONTINUE, /* the encoder may hold output back */
    BROTLI_STEP_FLUSH,    /* all input so far can be decoded, and the output ends a meta-block */
    BROTLI_STEP_FINISH,   /* ends the stream; the next call starts a new one */
};

/* NULL without memory. */
struct brotli_scratch *brotli_scratch_new(void);
/* Ignores NULL. */
void brotli_scratch_free(struct brotli_scratch *scratch);

/* `index`, `scratch` and `pool` outlive the encoder. With a NULL index it refers to no dictionary,
 * not even to the built-in words. A stream that is finished by its first call takes nothing from
 * the pool if it has at most 2 MiB, and declares a smaller window if that saves bits; a large
 * window is always declared as asked. NULL without memory. */
struct brotli_encoder *brotli_encoder_new(const struct brotli_index *index,
                                          struct brotli_scratch *scratch, struct pool *pool,
                                          unsigned window_bits);
/* Ignores NULL. */
void brotli_encoder_free(struct brotli_encoder *encoder);

/* Takes all of `piece`, which may have any length, and appends to `out`. False without memory:
 * the stream can then only be undone or reset. */
bool brotli_encode(struct brotli_encoder *encoder, struct bytes piece, enum brotli_step step,
                   struct buffer *out);

/* Notes the place that brotli_encoder_undo returns to. Only after a flush. A stream's start is
 * marked without it. */
void brotli_encoder_mark(struct brotli_encoder *encoder);
/* Goes on as if nothing had been given since the mark. The caller drops what came out since. */
void brotli_encoder_undo(struct brotli_encoder *encoder);

/* Abandons the stream and gives its memory back. The next call starts a new one. */
void brotli_encoder_reset(struct brotli_encoder *encoder);

/* Gives memory back, keeping a few KB of recent history. Does nothing unless all is flushed. */
void brotli_encoder_rest(struct brotli_encoder *encoder);
