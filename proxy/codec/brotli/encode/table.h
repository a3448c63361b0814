/* A hash table that keeps the last six numbers put in each row. Beside each is a byte of its
 * hash, so that most wrong ones are never looked at. What it gives back must still be checked:
 * nothing is ever removed. */
#pragma once

#include "base/bytes.h"
#include "codec/common/word.h"

/* A row is then half a cache line. */
enum { TABLE_WAYS = 6 };

struct table_row {
    uint64_t tags;
    uint32_t values[TABLE_WAYS]; /* the newest first */
};

/* Zeroed rows are empty. */
struct table {
    struct table_row *rows;
    uint32_t bits; /* 1 to 24 */
};

/* The values of one row that may be those of a hash. */
struct table_hits {
    const uint32_t *values;
    uint64_t marks;
};

static const uint64_t hash_multiplier = 0x9e3779b97f4a7c15U;

/* Of `length` bytes, at least one. It reads on to a multiple of eight. */
static inline uint64_t hash_of(const uint8_t *key, size_t length) {
    uint64_t hash = 0;
    for (; length > 8; length -= 8, key += 8) {
        hash = (hash + word_load(key)) * hash_multiplier;
        hash ^= hash >> 32;
    }
    return (hash + (word_load(key) << (64 - 8 * length) >> (64 - 8 * length))) * hash_multiplier;
}

/* The fewest bits that give `rows` rows, but at most `most`. */
static inline uint32_t table_bits_for(size_t rows, uint32_t most) {
    uint32_t bits = 1;
    while (bits < most && (size_t)1 << bits < rows)
        bits++;
    return bits;
}

static inline size_t table_size(uint32_t bits) {
    return sizeof(struct table_row) << bits;
}

static inline struct table_row *table_row_of(const struct table *table, uint64_t hash) {
    return &table->rows[hash >> (64 - table->bits)];
}

static inline uint64_t table_tag_of(uint64_t hash) {
    return (hash >> 32 & 0xff) | 1;
}

static inline void table_put(const struct table *table, uint64_t hash, uint32_t value) {
    struct table_row *row = table_row_of(table, hash);
    uint32_t older[TABLE_WAYS - 1];
    memcpy(older, row->values, sizeof older);
    memcpy(row->values + 1, older, sizeof older);
    row->values[0] = value;
    row->tags = row->tags << 8 | table_tag_of(hash);
}

static inline struct table_hits table_find(const struct table *table, uint64_t hash) {
    const uint64_t ones = 0x010101010101U; /* one for each way */
    const struct table_row *row = table_row_of(table, hash);
    uint64_t difference = row->tags ^ table_tag_of(hash) * ones;
    return (struct table_hits){row->values, (difference - ones) & ~difference & ones << 7};
}

/* `marks` is not 0. */
static inline uint32_t table_next_hit(struct table_hits *hits) {
    uint32_t way = (uint32_t)__builtin_ctzll(hits->marks) / 8;
    hits->marks &= hits->marks - 1;
    return hits->values[way];
}
