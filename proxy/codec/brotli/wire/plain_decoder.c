#include "codec/brotli/wire/plain_decoder.h"

#include "codec/brotli/wire/payload.h"

#include <brotli/decode.h>
#include <stdlib.h>

struct plain_decoder {
    struct payload_decoder payload;
    struct loan loan;
    BrotliDecoderState *state; /* from a message's first byte to its stream's end */
};

static enum decode_result explain_error(struct plain_decoder *decoder) {
    BrotliDecoderErrorCode code = BrotliDecoderGetErrorCode(decoder->state);
    if (code <= BROTLI_DECODER_ERROR_ALLOC_CONTEXT_MODES &&
        code >= BROTLI_DECODER_ERROR_ALLOC_BLOCK_TYPE_TREES)
        return DECODE_NO_MEMORY;
    return decoder_refuse(&decoder->payload.base,
                          code == BROTLI_DECODER_ERROR_FORMAT_WINDOW_BITS
                              ? "the Brotli stream declares too large a window"
                              : "the Brotli stream breaks RFC 7932");
}

static enum decode_result decompress(struct payload_decoder *payload, struct bytes *in,
                                     struct buffer *out, size_t room) {
    struct plain_decoder *decoder = (struct plain_decoder *)payload;
    if (!decoder->state)
        decoder->state = BrotliDecoderCreateInstance(loan_take, loan_give, &decoder->loan);
    uint8_t *next = buffer_reserve(out, room);
    if (!decoder->state || !next)
        return DECODE_NO_MEMORY;
    size_t left = room;
    BrotliDecoderResult result =
        BrotliDecoderDecompressStream(decoder->state, &in->length, &in->data, &left, &next, NULL);
    out->length += room - left;
    if (result == BROTLI_DECODER_RESULT_ERROR)
        return explain_error(decoder);
    /* It may ask for input while it still has output. */
    if (result != BROTLI_DECODER_RESULT_SUCCESS)
        return left == 0 ? DECODE_FULL : DECODE_DONE;
    BrotliDecoderDestroyInstance(decoder->state);
    decoder->state = NULL;
    decoder->payload.state = STREAM_ENDED;
    return DECODE_DONE;
}

static void rest(struct decoder *base) {
    lender_rest(((struct plain_decoder *)base)->loan.lender);
}

static void free_decoder(struct decoder *base) {
    loan_close(&((struct plain_decoder *)base)->loan);
    free(base);
}

struct decoder *plain_brotli_decoder_new(struct lender *lender, size_t *toil) {
    static const struct decoder_methods methods = {payload_decode, rest, free_decoder};
    static const struct stream_methods stream_methods = {decompress, NULL};
    struct plain_decoder *decoder = malloc(sizeof *decoder);
    if (!decoder)
        return NULL;
    *decoder = (struct plain_decoder){
        .payload = {{.methods = &methods}, .stream_methods = &stream_methods}};
    decoder->payload.toil = toil;
    loan_open(&decoder->loan, lender);
    return &decoder->payload.base;
}
