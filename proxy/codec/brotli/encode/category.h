/* Writes one of a meta-block's three categories of symbols: its block switches (RFC 7932 6), its
 * context map (7.3), its prefix codes and the symbols themselves. */
#pragma once

#include "codec/brotli/encode/clusters.h"
#include "codec/brotli/encode/prefix_code.h"
#include "codec/brotli/format.h"

struct category {
    struct symbols symbols;
    /* While the symbols are written. */
    uint32_t next_block;
    uint32_t left_in_block;
    const uint8_t *map; /* of the block's type */
    struct codeword type_code[BLOCK_TYPES_MAX + 2];
    struct codeword length_code[BROTLI_BLOCK_COUNT_SYMBOLS];
    struct clusters clusters;
    struct codeword codes[CLUSTER_COUNTS_MAX]; /* by cluster, then symbol */
};

/* The most bytes that the category takes, apart from the symbols. */
size_t category_overhead_max(const struct category *category);

/* The three parts of a meta-block's header, in its order. */
void category_write_types(struct bit_writer *writer, struct category *category);
void category_write_map(struct bit_writer *writer, const struct category *category);
void category_write_codes(struct bit_writer *writer, struct category *category,
                          uint32_t alphabet_size);

/* Starts the next block, once `left_in_block` is 0. */
void category_write_switch(struct bit_writer *writer, struct category *category);

/* Writes the switch that is due before the next symbol, if any, and returns its codeword. */
static inline struct codeword category_next(struct bit_writer *writer, struct category *category,
                                            uint32_t context, uint32_t symbol) {
    if (category->left_in_block == 0) {
        /* A copy, so that the caller's writer can stay in registers. */
        struct bit_writer lent = *writer;
        category_write_switch(&lent, category);
        *writer = lent;
    }
    category->left_in_block--;
    return category->codes[category->map[context] * category->symbols.alphabet_size + symbol];
}
