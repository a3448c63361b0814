/* The alphabets and fixed tables of Brotli (RFC 7932), with the large windows of RFC 9841. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    BROTLI_WINDOW_BITS_MIN = 10,
    BROTLI_WINDOW_BITS_MAX = 24,
    BROTLI_LARGE_WINDOW_BITS_MAX = 62,
    /* The first byte of a large-window stream. Six bits of window size follow. */
    BROTLI_LARGE_WINDOW_MARK = 0x11,

    BROTLI_META_BLOCK_MAX = 1 << 24,
    BROTLI_BLOCK_TYPES_MAX = 256,

    BROTLI_LITERAL_SYMBOLS = 256,
    BROTLI_COMMAND_SYMBOLS = 704,
    /* Commands below this one have no distance symbol: they reuse the last distance. */
    BROTLI_FIRST_COMMAND_WITH_DISTANCE = 128,
    BROTLI_LENGTH_CODES = 24,
    BROTLI_BLOCK_COUNT_SYMBOLS = 26,
    /* The distance symbols that refer to the last four distances. */
    BROTLI_RECENT_SYMBOLS = 16,
    BROTLI_DISTANCE_SYMBOLS_MAX = 16 + 120 + (124 << 3),
    BROTLI_DISTANCE_CONTEXTS = 4,

    BROTLI_CODE_BITS_MAX = 15,
    /* The alphabet in which a prefix code's lengths are written (3.5). */
    BROTLI_CODE_LENGTH_SYMBOLS = 18,
    BROTLI_CODE_LENGTH_BITS_MAX = 5,
    BROTLI_REPEAT_LENGTH = 16,
    BROTLI_REPEAT_ZERO = 17,
    BROTLI_FIRST_REPEATED_LENGTH = 8,
};

/* The values that one symbol stands for: `base` plus what its extra bits say. */
struct brotli_range {
    uint16_t base;
    uint8_t extra_bits;
};

extern const struct brotli_range brotli_insert_ranges[BROTLI_LENGTH_CODES];
extern const struct brotli_range brotli_copy_ranges[BROTLI_LENGTH_CODES];
extern const struct brotli_range brotli_block_count_ranges[BROTLI_BLOCK_COUNT_SYMBOLS];

extern const uint8_t brotli_code_length_order[BROTLI_CODE_LENGTH_SYMBOLS];

/* Each 64 command symbols pair eight insert codes with eight copy codes (5). These are the first
 * of either eight. */
struct brotli_command_cell {
    uint8_t insert_code;
    uint8_t copy_code;
};

extern const struct brotli_command_cell brotli_command_cells[BROTLI_COMMAND_SYMBOLS / 64];

static inline unsigned brotli_insert_code_of(unsigned command) {
    return brotli_command_cells[command >> 6].insert_code + (command >> 3 & 7);
}

static inline unsigned brotli_copy_code_of(unsigned command) {
    return brotli_command_cells[command >> 6].copy_code + (command & 7);
}

/* A distance symbol below 16 means an earlier distance, 0 being the last, plus `change` (4). */
struct brotli_recent_symbol {
    uint8_t age;
    int8_t change;
};

extern const struct brotli_recent_symbol brotli_recent_symbols[BROTLI_RECENT_SYMBOLS];

/* What a stream starts with as its last four distances, the last first. */
extern const uint8_t brotli_first_distances[4];

/* The longest distance within a window (9.1). */
static inline uint64_t brotli_window_size(unsigned window_bits) {
    return ((uint64_t)1 << window_bits) - 16;
}

/* The size of the distance alphabet for NPOSTFIX and NDIRECT. */
static inline unsigned brotli_distance_symbols(unsigned postfix_bits, unsigned direct,
                                               bool large_window) {
    return BROTLI_RECENT_SYMBOLS + direct + ((large_window ? 124U : 48U) << postfix_bits);
}

static inline unsigned brotli_distance_context(uint32_t copy_length) {
    return copy_length > 4 ? 3 : copy_length - 2;
}
