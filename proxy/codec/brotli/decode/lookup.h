/* Tables that turn the next bits into a symbol of a prefix code (RFC 7932 3.2).
 *
 * A table's root is indexed by the first bits. An entry gives a symbol and the length of its code,
 * or links to a further table that is indexed by the bits after those. */
#pragma once

#include "codec/brotli/decode/bit_reader.h"
#include "codec/brotli/format.h"

enum {
    LOOKUP_ROOT_BITS = 8,
    /* The fields of an entry. In a link they are the further table's index bits and offset. */
    LOOKUP_LENGTH_MASK = 0xf,
    LOOKUP_LINK = 0x10,
    LOOKUP_SYMBOL_SHIFT = 5,
};

/* The symbols that have a code, in rising order. The code is complete, or has one symbol. */
struct code_lengths {
    size_t used;
    uint16_t per_length[BROTLI_CODE_BITS_MAX + 1];
    uint16_t entries[BROTLI_DISTANCE_SYMBOLS_MAX];
};

static inline void code_lengths_clear(struct code_lengths *code) {
    code->used = 0;
    memset(code->per_length, 0, sizeof code->per_length);
}

static inline void code_lengths_add(struct code_lengths *code, unsigned symbol, unsigned length) {
    code->entries[code->used++] = (uint16_t)(symbol << LOOKUP_SYMBOL_SHIFT | length);
    code->per_length[length]++;
}

/* The most entries that a table needs. A further table repeats entries only where the length of
 * the codes changes within it, and those tables together are smaller than the root. */
static inline size_t lookup_size_bound(const struct code_lengths *code) {
    return (2 << LOOKUP_ROOT_BITS) + code->used;
}

/* Fills `table` and returns how many entries it has. */
size_t brotli_lookup_build(const struct code_lengths *code, unsigned root_bits, uint16_t *table);

static inline unsigned lookup_take_with_root(const uint16_t *table, unsigned root_bits,
                                             struct bit_reader *bits) {
    unsigned entry = table[bits_peek(bits, root_bits)];
    if (__builtin_expect(entry & LOOKUP_LINK, 0)) {
        uint64_t index = bits_peek(bits, root_bits + (entry & LOOKUP_LENGTH_MASK)) >> root_bits;
        entry = table[(entry >> LOOKUP_SYMBOL_SHIFT) + index];
    }
    bits_drop(bits, entry & LOOKUP_LENGTH_MASK);
    return entry >> LOOKUP_SYMBOL_SHIFT;
}

static inline unsigned lookup_take(const uint16_t *table, struct bit_reader *bits) {
    return lookup_take_with_root(table, LOOKUP_ROOT_BITS, bits);
}
