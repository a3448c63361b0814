/* An encoder with all that it needs, and the flags of the commands that compress. */
#pragma once

#include "codec/brotli/encode/encoder.h"
#include "commands/brotli/subcommand.h"

#define WINDOW_BITS_FLAG(order)                                                                   \
    {                                                                                             \
        "window-bits", ORDER_FIELD(order, number, window_bits),                                   \
            .initial = "22", .least = BROTLI_ENCODE_WINDOW_BITS_MIN,                              \
            .most = BROTLI_ENCODE_WINDOW_BITS_MAX,                                                \
            .help = "Look back 2^N bytes, from 10 to 30. Above 24 it is a large window, which a " \
                    "plain Brotli decoder refuses."                                               \
    }

/* Zeroed at the start. */
struct compressor {
    struct brotli_index *index;
    struct brotli_scratch *scratch;
    struct pool *pool;
    struct brotli_encoder *encoder;
};

/* `dictionary` may be NULL, and outlasts it otherwise. A failure fails the job. */
bool compressor_start(struct compressor *compressor, struct job *job,
                      const struct brotli_dictionary *dictionary, int window_bits);
void compressor_release(struct compressor *compressor);
