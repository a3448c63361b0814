#include "codec/brotli/wire/plain_encoder.h"

#include "codec/codec.h"

#include <brotli/encode.h>
#include <setjmp.h>
#include <stdlib.h>

enum {
    /* The lowest at which libbrotli beats zlib's default level. */
    QUALITY_USUAL = 5,
    /* Beyond this its tables take from 8 to 32 MiB, whatever the message's size. */
    QUALITY_MAX = 6,
    /* libbrotli would fill twice the window with a long message. It forgets after this much. */
    RUN_BYTES_MAX = 2 * 1024 * 1024,
    RUN_TOIL = TURN_TOIL / 64,   /* the shortest message takes some ten microseconds */
    STREAM_OFFSET_MAX = 1 << 30, /* the most that libbrotli takes; any past the window acts alike */
};

struct plain_encoder {
    struct encoder base;
    struct loan loan;
    size_t *toil;
    jmp_buf *escape;           /* during a call of libbrotli */
    BrotliEncoderState *state; /* only within a message, and not at rest */
    size_t run_bytes;          /* that `state` has seen */
    size_t stream_offset;      /* the message's bytes so far */
    uint32_t quality;
    bool in_message;
};

/* libbrotli's encoder ends the process if an allocation fails, so it is never told. */
static void *take_or_escape(void *opaque, size_t size) {
    struct plain_encoder *encoder = opaque;
    void *memory = loan_take(&encoder->loan, size);
    if (!memory)
        longjmp(*encoder->escape, 1);
    return memory;
}

static void give(void *opaque, void *memory) {
    struct plain_encoder *encoder = opaque;
    loan_give(&encoder->loan, memory);
}

/* With an offset, libbrotli goes on with a stream whose earlier part it has not seen. */
static void begin_run(struct plain_encoder *encoder) {
    BrotliEncoderState *state = BrotliEncoderCreateInstance(take_or_escape, give, encoder);
    BrotliEncoderSetParameter(state, BROTLI_PARAM_QUALITY, encoder->quality);
    BrotliEncoderSetParameter(state, BROTLI_PARAM_LGWIN, PLAIN_BROTLI_BITS);
    BrotliEncoderSetParameter(state, BROTLI_PARAM_STREAM_OFFSET, (uint32_t)encoder->stream_offset);
    encoder->state = state;
    encoder->run_bytes = 0;
    *encoder->toil += RUN_TOIL;
}

static void end_run(struct plain_encoder *encoder) {
    loan_repay(&encoder->loan);
    encoder->state = NULL;
}

static bool compress(struct plain_encoder *encoder, struct bytes piece, bool last,
                     struct buffer *out) {
    if (!encoder->state)
        begin_run(encoder);
    BrotliEncoderState *state = encoder->state;
    BrotliEncoderOperation operation = last ? BROTLI_OPERATION_FINISH : BROTLI_OPERATION_FLUSH;
    struct bytes made;
    do {
        size_t no_room = 0;
        if (!BrotliEncoderCompressStream(state, operation, &piece.length, &piece.data, &no_room,
                                         NULL, NULL))
            return false;
        made.length = 0;
        made.data = BrotliEncoderTakeOutput(state, &made.length);
        buffer_append(out, made);
    } while (piece.length > 0 || (made.length > 0 && !BrotliEncoderIsFinished(state)));
    return !out->failed;
}

static bool compress_or_escape(struct plain_encoder *encoder, struct bytes piece, bool last,
                               struct buffer *out) {
    jmp_buf escape;
    encoder->escape = &escape;
    if (setjmp(escape) != 0) {
        encoder->escape = NULL;
        return false;
    }
    bool done = compress(encoder, piece, last, out);
    encoder->escape = NULL;
    return done;
}

static void end_message(struct encoder *base) {
    struct plain_encoder *encoder = (struct plain_encoder *)base;
    end_run(encoder);
    encoder->stream_offset = 0;
    encoder->in_message = false;
}

static enum encode_result encode(struct encoder *base, struct bytes piece, bool last,
                                 struct buffer *out) {
    struct plain_encoder *encoder = (struct plain_encoder *)base;
    bool whole = last && !encoder->in_message;
    size_t start = out->length;
    encoder->in_message = true;
    if (piece.length == 0 && !last)
        return ENCODE_DONE;
    if (!compress_or_escape(encoder, piece, last, out)) {
        end_message(base);
        return ENCODE_NO_MEMORY;
    }
    encoder->run_bytes += piece.length;
    encoder->stream_offset = size_min(encoder->stream_offset + piece.length, STREAM_OFFSET_MAX);
    if (last)
        end_message(base);
    else if (encoder->run_bytes >= RUN_BYTES_MAX)
        end_run(encoder);
    return whole ? encoder_judge(base, piece, out, start) : ENCODE_DONE;
}

/* Also within a message, which is the only time that there is much to give back. */
static void rest(struct encoder *base) {
    struct plain_encoder *encoder = (struct plain_encoder *)base;
    end_run(encoder);
    lender_rest(encoder->loan.lender);
}

static void free_encoder(struct encoder *base) {
    loan_close(&((struct plain_encoder *)base)->loan);
    free(base);
}

struct encoder *plain_brotli_encoder_new(struct lender *lender, size_t *toil, int level) {
    static const struct encoder_methods methods = {encode, end_message, rest, free_encoder};
    struct plain_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    size_t quality = level == LEVEL_FAST ? QUALITY_USUAL : size_min((size_t)level, QUALITY_MAX);
    *encoder = (struct plain_encoder){{&methods}, .quality = (uint32_t)quality};
    encoder->toil = toil;
    loan_open(&encoder->loan, lender);
    return &encoder->base;
}
