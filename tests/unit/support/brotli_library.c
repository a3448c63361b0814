#include "support/brotli_library.h"

#include <brotli/decode.h>

#include "support/unit.h"

BrotliEncoderState *library_encoder_new(int quality, int window_bits) {
    BrotliEncoderState *encoder = BrotliEncoderCreateInstance(NULL, NULL, NULL);
    assert_non_null(encoder);
    BrotliEncoderSetParameter(encoder, BROTLI_PARAM_QUALITY, (uint32_t)quality);
    BrotliEncoderSetParameter(encoder, BROTLI_PARAM_LGWIN, (uint32_t)window_bits);
    BrotliEncoderSetParameter(encoder, BROTLI_PARAM_LARGE_WINDOW,
                              window_bits > BROTLI_MAX_WINDOW_BITS);
    return encoder;
}

void library_encode(BrotliEncoderState *encoder, BrotliEncoderOperation operation, struct bytes in,
                    struct buffer *out) {
    size_t room;
    do {
        size_t offered = in.length + 1024;
        uint8_t *end = buffer_reserve(out, offered);
        room = offered;
        assert_true(BrotliEncoderCompressStream(encoder, operation, &in.length, &in.data, &room,
                                                &end, NULL));
        out->length += offered - room;
    } while (in.length > 0 || BrotliEncoderHasMoreOutput(encoder));
}

void library_compress(int quality, int window_bits, struct bytes plain, struct buffer *out) {
    BrotliEncoderState *encoder = library_encoder_new(quality, window_bits);
    library_encode(encoder, BROTLI_OPERATION_FINISH, plain, out);
    BrotliEncoderDestroyInstance(encoder);
}

enum library_verdict library_decompress(struct bytes *in, bool large_window, size_t most,
                                        struct buffer *out) {
    BrotliDecoderState *decoder = BrotliDecoderCreateInstance(NULL, NULL, NULL);
    assert_non_null(decoder);
    BrotliDecoderSetParameter(decoder, BROTLI_DECODER_PARAM_LARGE_WINDOW, large_window);
    buffer_clear(out);
    size_t room = most;
    uint8_t *end = buffer_reserve(out, most);
    BrotliDecoderResult result =
        BrotliDecoderDecompressStream(decoder, &in->length, &in->data, &room, &end, NULL);
    out->length = most - room;
    BrotliDecoderDestroyInstance(decoder);
    if (result == BROTLI_DECODER_RESULT_SUCCESS)
        return LIBRARY_ACCEPTS;
    return result == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT ? LIBRARY_GIVES_UP : LIBRARY_REFUSES;
}
