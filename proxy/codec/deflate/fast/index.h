/* Where strings were last seen: three hash tables, keyed on a short, a medium and a long prefix.
 * The longer keys find in one probe what a chain would be walked for.
 *
 * An entry is the low 16 bits of a position, and only a hint. Whoever follows one compares the
 * bytes, so an entry that is stale, or was never written, can cost a match but not corrupt one. */
#pragma once

#include <stddef.h>

#include "codec/deflate/fast/word.h"

enum {
    KEY_SHORT = 3,
    KEY_MEDIUM = 6,
    KEY_LONG = 12,
    /* Hashing reads two whole words. */
    INDEX_READS = 16,

    /* 20 KiB, which with a 32 KiB window leaves a connection within 64 KiB. */
    INDEX_BITS_MAX = 12,
};

struct index {
    uint16_t *entries;
    /* The short and medium tables have 1 << bits entries, the long one half as many. */
    uint32_t bits;
};

/* The entry of one string in each table. */
struct index_slots {
    uint16_t *short_key;
    uint16_t *medium_key;
    uint16_t *long_key;
};

#define INDEX_ENTRIES(bits) ((size_t)5 << ((bits)-1))

static inline size_t index_size(uint32_t bits) {
    return INDEX_ENTRIES(bits) * sizeof(uint16_t);
}

/* The top bits of the result depend on the first `count` bytes of `word`, and on no others. */
static inline uint64_t index_hash(uint64_t word, uint32_t count) {
    return word * (0x9e3779b97f4a7c15U << (64 - 8 * count));
}

static inline struct index_slots index_find(struct index index, const uint8_t *string) {
    uint64_t front = word_load(string);
    uint64_t whole = front * 0xc2b2ae3d27d4eb4fU + index_hash(word_load(string + 8), KEY_LONG - 8);
    uint32_t shift = 64 - index.bits;
    return (struct index_slots){
        index.entries + (index_hash(front, KEY_SHORT) >> shift),
        index.entries + (1U << index.bits) + (index_hash(front, KEY_MEDIUM) >> shift),
        index.entries + (2U << index.bits) + (whole >> 1 >> shift),
    };
}

static inline void index_set(struct index_slots slots, uint32_t position) {
    *slots.short_key = *slots.medium_key = *slots.long_key = (uint16_t)position;
}
