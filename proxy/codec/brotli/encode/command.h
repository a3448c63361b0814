/* A command (RFC 7932 5) is some literals and then a copy. This is how its numbers become symbols.
 */
#pragma once

#include "codec/brotli/format.h"
#include "codec/common/logarithm.h"

enum {
    /* A distance code is a symbol for a recent distance, or else the distance plus this. */
    DISTANCE_CODE_OFFSET = BROTLI_RECENT_SYMBOLS - 1,
    POSTFIX_BITS_MAX = 3,
    COPY_LENGTH_MIN = 2,
};

struct command {
    uint32_t insert_length;
    uint32_t copy_length; /* the bytes that come out; 0 only for literals that end a meta-block */
    uint32_t distance_code;
    uint16_t symbol;
    uint8_t word_length; /* what is written in place of `copy_length`, if a word is meant */
};

/* The last four distances, the last first. */
struct recent_distances {
    uint32_t at[4];
};

/* NPOSTFIX is `postfix_bits`, and NDIRECT is always 0. */
struct coded_distance {
    uint32_t symbol;
    uint32_t extra;
    uint32_t extra_bits;
};

static inline uint32_t insert_code_for(uint32_t length) {
    if (length < 6)
        return length;
    if (length < 130) {
        uint32_t extra_bits = floor_log2(length - 2) - 1;
        return 2 * extra_bits + ((length - 2) >> extra_bits) + 2;
    }
    if (length < 2114)
        return floor_log2(length - 66) + 10;
    return 21 + (length >= 6210) + (length >= 22594);
}

/* `length` is at least 2. */
static inline uint32_t copy_code_for(uint32_t length) {
    if (length < 10)
        return length - 2;
    if (length < 134) {
        uint32_t extra_bits = floor_log2(length - 6) - 1;
        return 2 * extra_bits + ((length - 6) >> extra_bits) + 4;
    }
    return length < 2118 ? floor_log2(length - 70) + 12 : 23;
}

/* Picks a symbol that implies the last distance where there is one. */
static inline uint32_t command_symbol_for(uint32_t insert_code, uint32_t copy_code,
                                          bool last_distance) {
    static const uint8_t cells[3][3] = {{2, 3, 6}, {4, 5, 8}, {7, 9, 10}};
    bool implied = last_distance && insert_code < 8 && copy_code < 16;
    uint32_t cell = implied ? copy_code >> 3 : cells[insert_code >> 3][copy_code >> 3];
    return cell << 6 | (insert_code & 7) << 3 | (copy_code & 7);
}

static inline uint32_t command_written_length(const struct command *command) {
    return command->word_length > 0 ? command->word_length : command->copy_length;
}

static inline bool command_has_distance(const struct command *command) {
    return command->symbol >= BROTLI_FIRST_COMMAND_WITH_DISTANCE && command->copy_length > 0;
}

/* Sets `symbol` from the other fields. The command has a copy. */
static inline void command_choose_symbol(struct command *command) {
    command->symbol = (uint16_t)command_symbol_for(insert_code_for(command->insert_length),
                                                   copy_code_for(command_written_length(command)),
                                                   command->distance_code == 0);
}

static inline uint32_t distance_code_for(const struct recent_distances *recent, uint32_t distance) {
    /* By the difference plus 3, for the last distance and the one before it (4). */
    static const uint8_t near[2][7] = {{8, 6, 4, 0, 5, 7, 9}, {14, 12, 10, 1, 11, 13, 15}};
    uint32_t from_last = distance + 3 - recent->at[0];
    uint32_t from_second = distance + 3 - recent->at[1];
    if (from_last == 3)
        return 0;
    if (from_second == 3)
        return 1;
    if (distance == recent->at[2])
        return 2;
    if (distance == recent->at[3])
        return 3;
    if (from_last < 7)
        return near[0][from_last];
    return from_second < 7 ? near[1][from_second] : distance + DISTANCE_CODE_OFFSET;
}

static inline struct coded_distance coded_distance_for(uint32_t code, uint32_t postfix_bits) {
    if (code < BROTLI_RECENT_SYMBOLS)
        return (struct coded_distance){code, 0, 0};
    uint32_t postfix = (code - BROTLI_RECENT_SYMBOLS) & ((1U << postfix_bits) - 1);
    uint32_t rest = ((code - BROTLI_RECENT_SYMBOLS) >> postfix_bits) + 4;
    uint32_t extra_bits = floor_log2(rest) - 1;
    uint32_t range = 2 * extra_bits + (rest >> extra_bits) - 4;
    return (struct coded_distance){BROTLI_RECENT_SYMBOLS + (range << postfix_bits) + postfix,
                                   rest & ((1U << extra_bits) - 1), extra_bits};
}

/* The longest distance that a stream can name (RFC 7932 4), and that a decoder with 32-bit
 * distances takes (RFC 9841 6). */
static inline uint32_t distance_limit(uint32_t postfix_bits, bool large_window) {
    return large_window ? (1U << 31) - (4U << postfix_bits) : ((1U << 26) - 4) << postfix_bits;
}
