/* Where strings were last seen: three hash tables, keyed on their first 3, 4 and 16 bytes. The long
 * key finds in one probe what a hash chain would be walked for.
 *
 * An entry is the low 16 bits of a position, and only a hint. Whoever follows one compares the
 * bytes, so an entry that is stale, or was never written, can cost a match but not corrupt one. */
#pragma once

#include <stddef.h>

#include "codec/common/word.h"

enum {
    INDEX_KEY_MAX = 16,
    /* Just under 20 KiB, which with a 32 KiB window leaves a connection within 64 KiB. */
    INDEX_BITS_MAX = 12,
};

/* The tables for 4 and 16 bytes have 1 << bits entries each, and are interleaved so that one
 * address serves both. The table for 3 bytes follows. It has a little under half as many, which
 * lets the largest history end on a page boundary. */
struct index {
    uint16_t *entries;
    uint32_t bits;
};

#define INDEX_SHORT_SHARE(count) ((count)*7 / 16)
#define INDEX_ENTRIES(bits) (((size_t)2 << (bits)) + INDEX_SHORT_SHARE((size_t)1 << (bits)))

static inline size_t index_size(uint32_t bits) {
    return INDEX_ENTRIES(bits) * sizeof(uint16_t);
}

static inline size_t index_size_without_short_keys(uint32_t bits) {
    return ((size_t)2 << bits) * sizeof(uint16_t);
}

/* The multiplier is 2^64 divided by the golden ratio. */
static inline size_t index_hash(struct index index, uint64_t key) {
    return key * 0x9e3779b97f4a7c15U >> (64 - index.bits);
}

/* The entry for `string` in each table. Up to INDEX_KEY_MAX bytes are read. */

static inline uint16_t *index_entry_3(struct index index, const uint8_t *string) {
    size_t hash = index_hash(index, word_load(string) & 0xffffff);
    return index.entries + ((size_t)2 << index.bits) + INDEX_SHORT_SHARE(hash);
}

static inline uint16_t *index_entry_4(struct index index, const uint8_t *string) {
    return index.entries + 2 * index_hash(index, word_load(string) & 0xffffffff);
}

static inline uint16_t *index_entry_16(struct index index, const uint8_t *string) {
    return index.entries + 2 * index_hash(index, word_load(string) + 8 * word_load(string + 8)) + 1;
}
