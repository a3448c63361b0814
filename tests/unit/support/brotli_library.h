/* libbrotli, as a peer of the Brotli code that is written here. */
#pragma once

#include <brotli/encode.h>

#include "base/buffer.h"

/* Above 24 bits, the window is a large one. */
BrotliEncoderState *library_encoder_new(int quality, int window_bits);
/* Carries out the whole operation, and appends its output. */
void library_encode(BrotliEncoderState *encoder, BrotliEncoderOperation operation, struct bytes in,
                    struct buffer *out);
/* Appends one finished stream. */
void library_compress(int quality, int window_bits, struct bytes plain, struct buffer *out);

enum library_verdict {
    LIBRARY_ACCEPTS,
    LIBRARY_REFUSES,  /* the stream is corrupt or truncated */
    LIBRARY_GIVES_UP, /* on more than `most` bytes of output */
};

/* Replaces the contents of `out`, and leaves in `in` what follows the stream. */
enum library_verdict library_decompress(struct bytes *in, bool large_window, size_t most,
                                        struct buffer *out);
