#include "codec/brotli/wire/link_encoder.h"

#include "codec/brotli/wire/link_dictionary.h"

#include <stdlib.h>

/* However short a message is, its prefix codes must be built. */
enum { MESSAGE_TOIL = TURN_TOIL / 256 };

struct link_encoder {
    struct encoder base;
    struct brotli_scratch *scratch;
    struct pool *pool;
    size_t *toil;
    struct codec_terms terms;
    struct brotli_encoder *stream; /* without takeover, only within a message */
    bool in_message;
};

static bool begin_message(struct link_encoder *encoder) {
    *encoder->toil += MESSAGE_TOIL;
    if (encoder->stream)
        brotli_encoder_mark(encoder->stream);
    else
        encoder->stream = brotli_encoder_new(encoder->terms.dictionary->index, encoder->scratch,
                                             encoder->pool, encoder->terms.window_bits);
    encoder->in_message = encoder->stream != NULL;
    return encoder->in_message;
}

static void end_message(struct link_encoder *encoder) {
    encoder->in_message = false;
    if (encoder->terms.takeover)
        return;
    brotli_encoder_free(encoder->stream);
    encoder->stream = NULL;
}

static void discard(struct encoder *base) {
    struct link_encoder *encoder = (struct link_encoder *)base;
    end_message(encoder);
    if (encoder->stream)
        brotli_encoder_undo(encoder->stream);
}

static enum encode_result encode(struct encoder *base, struct bytes piece, bool last,
                                 struct buffer *out) {
    struct link_encoder *encoder = (struct link_encoder *)base;
    bool whole = last && !encoder->in_message;
    size_t start = out->length;
    enum brotli_step step =
        last && !encoder->terms.takeover ? BROTLI_STEP_FINISH : BROTLI_STEP_FLUSH;
    if ((!encoder->in_message && !begin_message(encoder)) ||
        !brotli_encode(encoder->stream, piece, step, out))
        return ENCODE_NO_MEMORY;
    if (last)
        end_message(encoder);
    return whole ? encoder_judge(base, piece, out, start) : ENCODE_DONE;
}

static void rest(struct encoder *base) {
    struct link_encoder *encoder = (struct link_encoder *)base;
    if (encoder->stream && !encoder->in_message)
        brotli_encoder_rest(encoder->stream);
}

static void free_encoder(struct encoder *base) {
    brotli_encoder_free(((struct link_encoder *)base)->stream);
    free(base);
}

struct encoder *link_encoder_new(struct brotli_scratch *scratch, struct pool *pool, size_t *toil,
                                 struct codec_terms terms) {
    static const struct encoder_methods methods = {encode, discard, rest, free_encoder};
    struct link_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    *encoder = (struct link_encoder){{&methods}, scratch, pool, .terms = terms};
    encoder->toil = toil;
    return &encoder->base;
}
