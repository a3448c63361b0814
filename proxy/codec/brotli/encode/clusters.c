#include "codec/brotli/encode/clusters.h"

#include "base/bytes.h"
#include "codec/common/logarithm.h"

enum {
    /* All in bits. What a symbol adds to a code's description, and what the rest of it takes. */
    SYMBOL_BITS = 4,
    CODE_BITS = 60,
    /* A block switch, and an unusual entry in a context map. */
    SWITCH_BITS = 14,
    MAP_ENTRY_BITS = 4,
    /* Below this, a second block type seldom repays its description. */
    SPLIT_SYMBOLS_MIN = 2 * BLOCK_UNIT,
};

/* Symbols that go into one cluster together. */
struct batch {
    struct tally tally;
    uint32_t total;
};

static uint32_t *counts_of(struct clusters *clusters, uint32_t cluster) {
    return clusters->counts + (size_t)cluster * clusters->alphabet_size;
}

/* By how much a cluster's bits grow with the batch. The growth of n log n is taken from its slope
 * two fifths of the way, which is right for an empty cluster and close for any other. */
static uint32_t bits_to_join(struct clusters *clusters, uint32_t cluster,
                             const struct batch *batch) {
    const uint32_t *counts = counts_of(clusters, cluster);
    uint64_t weighted = 0;
    uint32_t new_symbols = 0;
    for (uint32_t i = 0; i < batch->tally.used_count; i++) {
        uint32_t symbol = batch->tally.used[i];
        uint32_t added = batch->tally.counts[symbol];
        weighted += (uint64_t)added * fine_log2(5 * counts[symbol] + 2 * added);
        new_symbols += counts[symbol] == 0;
    }
    uint64_t whole = fine_log2(5 * clusters->totals[cluster] + 2 * batch->total);
    /* No codeword is shorter than a bit. */
    return (uint32_t)size_max((batch->total * whole - weighted) >> 8, batch->total) +
           new_symbols * SYMBOL_BITS;
}

static uint32_t bits_alone(const struct batch *batch) {
    return (uint32_t)size_max(huffman_estimate(&batch->tally), batch->total) +
           batch->tally.used_count * SYMBOL_BITS + CODE_BITS;
}

static uint32_t open_cluster(struct clusters *clusters) {
    memset(counts_of(clusters, clusters->count), 0, clusters->alphabet_size * sizeof(uint32_t));
    clusters->totals[clusters->count] = 0;
    return clusters->count++;
}

/* Adds the batch to the cluster where it costs least, which may be a new one. Leaving `current`
 * costs `switch_bits`. */
static uint32_t place_batch(struct clusters *clusters, const struct batch *batch, uint32_t most,
                            uint32_t current, uint32_t switch_bits) {
    uint32_t best = clusters->count;
    uint32_t fewest = best < most ? bits_alone(batch) + switch_bits : UINT32_MAX;
    for (uint32_t cluster = 0; cluster < clusters->count; cluster++) {
        uint32_t bits =
            bits_to_join(clusters, cluster, batch) + (cluster != current ? switch_bits : 0);
        if (bits < fewest) {
            fewest = bits;
            best = cluster;
        }
    }
    if (best == clusters->count)
        open_cluster(clusters);
    uint32_t *counts = counts_of(clusters, best);
    for (uint32_t i = 0; i < batch->tally.used_count; i++)
        counts[batch->tally.used[i]] += batch->tally.counts[batch->tally.used[i]];
    clusters->totals[best] += batch->total;
    return best;
}

static void count_values(uint32_t *counts, const uint16_t *values, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        counts[values[i]]++;
}

static void start(struct clusters *clusters, const struct symbols *symbols) {
    clusters->alphabet_size = symbols->alphabet_size;
    clusters->count = 0;
    clusters->block_count = clusters->type_count = 1;
    clusters->blocks[0] = (struct symbol_block){0, 0};
}

void clusters_find_one(struct clusters *clusters, const struct symbols *symbols) {
    start(clusters, symbols);
    count_values(counts_of(clusters, open_cluster(clusters)), symbols->values, symbols->count);
    clusters->blocks[0].length = clusters->totals[0] = symbols->count;
    memset(clusters->map, 0, symbols->context_count);
}

/* Leaves a cluster for each type. */
static void split_into_blocks(struct clusters *clusters, const struct symbols *symbols,
                              uint32_t *spare) {
    start(clusters, symbols);
    struct symbol_block *block = clusters->blocks;
    struct batch batch;
    for (uint32_t at = 0; at < symbols->count; at += batch.total) {
        batch.total = (uint32_t)size_min(symbols->count - at, BLOCK_UNIT);
        memset(spare, 0, symbols->alphabet_size * sizeof *spare);
        count_values(spare, symbols->values + at, batch.total);
        huffman_tally(&batch.tally, spare, symbols->alphabet_size);
        uint32_t type = place_batch(clusters, &batch, BLOCK_TYPES_MAX, block->type, SWITCH_BITS);
        if (type != block->type)
            *++block = (struct symbol_block){0, type};
        block->length += batch.total;
    }
    clusters->block_count = (uint32_t)(block - clusters->blocks) + 1;
    clusters->type_count = clusters->count;
    for (uint32_t type = 0; type < clusters->type_count; type++)
        memset(clusters->map + (size_t)type * symbols->context_count, (int)type,
               symbols->context_count);
}

/* Counts by context, then symbol. A context's counts are cleared when it first occurs. */
static void count_by_context(const struct symbols *symbols, uint32_t from, uint32_t count,
                             uint32_t *totals, uint32_t *counts) {
    for (uint32_t i = from; i < from + count; i++) {
        uint32_t *row = counts + (size_t)symbols->contexts[i] * symbols->alphabet_size;
        if (totals[symbols->contexts[i]]++ == 0)
            memset(row, 0, symbols->alphabet_size * sizeof *row);
        row[symbols->values[i]]++;
    }
}

static void take_context(struct batch *batch, const struct symbols *symbols, uint32_t context,
                         const uint32_t *totals, const uint32_t *counts) {
    batch->total = totals[context];
    huffman_tally(&batch->tally, counts + (size_t)context * symbols->alphabet_size,
                  symbols->alphabet_size);
}

static uint32_t commonest(const uint32_t *totals, uint32_t count) {
    uint32_t best = 0;
    for (uint32_t context = 1; context < count; context++)
        best = totals[context] > totals[best] ? context : best;
    return best;
}

/* The commonest contexts go first, so that they found the clusters. */
static void map_contexts(struct clusters *clusters, const struct symbols *symbols, uint32_t type,
                         uint32_t *spare) {
    uint32_t totals[BROTLI_CONTEXTS] = {0};
    for (uint32_t i = 0, at = 0; i < clusters->block_count; at += clusters->blocks[i++].length)
        if (clusters->blocks[i].type == type)
            count_by_context(symbols, at, clusters->blocks[i].length, totals, spare);
    uint8_t *map = clusters->map + (size_t)type * symbols->context_count;
    uint32_t most = (uint32_t)size_min(CLUSTERS_MAX, CLUSTER_COUNTS_MAX / symbols->alphabet_size);
    memset(map, CLUSTERS_MAX, symbols->context_count);
    uint32_t usual = CLUSTERS_MAX;
    for (uint32_t context; totals[context = commonest(totals, symbols->context_count)] > 0;) {
        struct batch batch;
        take_context(&batch, symbols, context, totals, spare);
        map[context] = (uint8_t)place_batch(clusters, &batch, most, usual, MAP_ENTRY_BITS);
        usual = usual == CLUSTERS_MAX ? map[context] : usual;
        totals[context] = 0;
    }
    /* Contexts that do not occur repeat their neighbour, which is cheapest to write. */
    for (uint32_t context = 0; context < symbols->context_count; context++)
        usual = map[context] = map[context] == CLUSTERS_MAX ? (uint8_t)usual : map[context];
}

void clusters_find(struct clusters *clusters, const struct symbols *symbols, uint32_t *spare) {
    if (symbols->count >= SPLIT_SYMBOLS_MIN)
        split_into_blocks(clusters, symbols, spare);
    else
        clusters_find_one(clusters, symbols);
    if (symbols->context_count == 1 || symbols->count < CONTEXT_SYMBOLS_MIN)
        return;
    clusters->count = 0;
    for (uint32_t type = 0; type < clusters->type_count; type++)
        map_contexts(clusters, symbols, type, spare);
}

uint32_t clusters_estimate_apart(const struct symbols *symbols, uint32_t *spare) {
    uint32_t totals[BROTLI_CONTEXTS] = {0};
    count_by_context(symbols, 0, symbols->count, totals, spare);
    uint32_t bits = 0;
    for (uint32_t context = 0; context < symbols->context_count; context++) {
        if (totals[context] == 0)
            continue;
        struct batch batch;
        take_context(&batch, symbols, context, totals, spare);
        bits += huffman_estimate(&batch.tally) + batch.tally.used_count * SYMBOL_BITS;
    }
    return bits;
}
