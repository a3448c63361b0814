/* The alphabets of DEFLATE (RFC 1951 3.2.5). */
#pragma once

#include "codec/common/logarithm.h"

enum {
    MATCH_MIN = 3,
    MATCH_MAX = 258,

    /* One alphabet holds the 256 literals, the end of a block, and the match lengths. */
    END_OF_BLOCK = 256,
    FIRST_LENGTH_SYMBOL = 257,
    LITERAL_LENGTH_SYMBOLS = 286,
    /* The fixed code has two symbols that never occur. */
    FIXED_CODE_SYMBOLS = LITERAL_LENGTH_SYMBOLS + 2,
    DISTANCE_SYMBOLS = 30,
};

/* A number as DEFLATE writes it: a symbol for its range, then its place in that range. */
struct ranged {
    uint32_t symbol;
    uint32_t extra;
    uint32_t extra_bits;
};

/* Ranges double in width after every 1 << `step_bits` symbols. */
static inline struct ranged ranged_of(uint32_t value, uint32_t step_bits) {
    uint32_t extra_bits = floor_log2(value | 1U << step_bits) - step_bits;
    return (struct ranged){(extra_bits << step_bits) + (value >> extra_bits),
                           value & ((1U << extra_bits) - 1), extra_bits};
}

static inline struct ranged ranged_length(uint32_t length) {
    if (length == MATCH_MAX)
        return (struct ranged){LITERAL_LENGTH_SYMBOLS - 1, 0, 0};
    struct ranged ranged = ranged_of(length - MATCH_MIN, 2);
    ranged.symbol += FIRST_LENGTH_SYMBOL;
    return ranged;
}

static inline struct ranged ranged_distance(uint32_t distance) {
    return ranged_of(distance - 1, 1);
}
