/* Decides which symbols share a prefix code: cuts a run of symbols into blocks of a few types
 * (RFC 7932 6), and maps each type's contexts to codes (7.3). */
#pragma once

#include "codec/brotli/context.h"
#include "codec/common/huffman.h"

#include <stddef.h>

enum {
    BLOCK_TYPES_MAX = 16,
    CLUSTERS_MAX = 64,
    /* For all the clusters of one category, or all the contexts of one type. */
    CLUSTER_COUNTS_MAX = 64 * 256,
    /* Every block but the last has a multiple of this many symbols. */
    BLOCK_UNIT = 512,
    BLOCKS_MAX = 1024,
    CLUSTERED_SYMBOLS_MAX = BLOCKS_MAX * BLOCK_UNIT,
    /* Fewer symbols seldom repay a context map, and get none. */
    CONTEXT_SYMBOLS_MIN = 128,
};

/* The literals, the commands or the distances of a meta-block. */
struct symbols {
    const uint16_t *values;
    const uint8_t *contexts; /* not read if there is one context */
    uint32_t count;
    uint32_t alphabet_size; /* all values are below it */
    uint32_t context_count;
};

struct symbol_block {
    uint32_t length;
    uint32_t type;
};

struct clusters {
    uint32_t block_count;
    uint32_t type_count;
    uint32_t count;
    uint32_t alphabet_size;
    uint32_t totals[CLUSTERS_MAX];
    uint8_t map[BLOCK_TYPES_MAX * BROTLI_CONTEXTS]; /* by type, then context */
    struct symbol_block blocks[BLOCKS_MAX];
    uint32_t counts[CLUSTER_COUNTS_MAX]; /* by cluster, then symbol */
};

/* `spare` is room for CLUSTER_COUNTS_MAX counts. */
void clusters_find(struct clusters *clusters, const struct symbols *symbols, uint32_t *spare);
/* One block and one cluster. */
void clusters_find_one(struct clusters *clusters, const struct symbols *symbols);

/* About how many bits the symbols would take with a code for each context, of which some would
 * then be shared. */
uint32_t clusters_estimate_apart(const struct symbols *symbols, uint32_t *spare);
