#include "codec/brotli/decode/lookup.h"

/* Walks through the symbols in the order of their codes. */
struct walk {
    const uint16_t *entry;
    const uint16_t *end;
    unsigned code; /* as the stream has it: the first bit lowest */
};

static unsigned length_of(const uint16_t *entry) {
    return *entry & LOOKUP_LENGTH_MASK;
}

/* Counting up from the other end sets the highest 0, and clears the ones above it. A longer code
 * then only adds zeros at the top. */
static void advance(struct walk *walk) {
    unsigned zeros = ~walk->code & ((1U << length_of(walk->entry++)) - 1);
    unsigned highest = 1U << (31 ^ __builtin_clz(zeros | 1));
    walk->code = (walk->code & (highest - 1)) | highest;
}

static void sort_by_length(const struct code_lengths *code, uint16_t *sorted) {
    unsigned next[BROTLI_CODE_BITS_MAX + 1];
    unsigned start = 0;
    for (unsigned length = 0; length <= BROTLI_CODE_BITS_MAX; length++) {
        next[length] = start;
        start += code->per_length[length];
    }
    for (size_t i = 0; i < code->used; i++)
        sorted[next[length_of(&code->entries[i])]++] = code->entries[i];
}

/* Fills a table with the codes that begin with the same `skipped` bits and have at most
 * `most_bits` more. Each code is written once, and the table doubles as the codes lengthen.
 * Returns how many bits index the table. */
static unsigned fill(struct walk *walk, unsigned skipped, unsigned most_bits, uint16_t *table) {
    unsigned bits = (unsigned)size_min(length_of(walk->entry) - skipped, most_bits);
    for (unsigned vacant = 1U << bits;; vacant *= 2, bits++) {
        for (; vacant > 0 && length_of(walk->entry) == skipped + bits; vacant--) {
            table[walk->code >> skipped] = *walk->entry;
            advance(walk);
        }
        if (vacant == 0 || bits == most_bits)
            return bits;
        memcpy(table + (1U << bits), table, sizeof *table << bits);
    }
}

size_t brotli_lookup_build(const struct code_lengths *code, unsigned root_bits, uint16_t *table) {
    size_t size = (size_t)1 << root_bits;
    if (code->used == 1) {
        for (size_t i = 0; i < size; i++)
            table[i] = code->entries[0] & ~LOOKUP_LENGTH_MASK;
        return size;
    }
    uint16_t sorted[COUNT_OF(code->entries)];
    sort_by_length(code, sorted);
    struct walk walk = {sorted, sorted + code->used, 0};
    for (unsigned bits = fill(&walk, 0, root_bits, table); bits < root_bits; bits++)
        memcpy(table + (1U << bits), table, sizeof *table << bits);
    while (walk.entry < walk.end) {
        uint16_t *link = &table[walk.code & ((1U << root_bits) - 1)];
        unsigned bits = fill(&walk, root_bits, BROTLI_CODE_BITS_MAX - root_bits, table + size);
        *link = (uint16_t)(size << LOOKUP_SYMBOL_SHIFT | LOOKUP_LINK | bits);
        size += (size_t)1 << bits;
    }
    return size;
}
