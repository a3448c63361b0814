#include "codec/brotli/encode/category.h"

#include "base/bytes.h"
#include "codec/common/logarithm.h"

enum {
    MAP_LENGTH_MAX = BLOCK_TYPES_MAX * BROTLI_CONTEXTS,
    /* RLEMAX: enough for a run as long as a map. */
    RUN_SYMBOLS_MAX = 10,
    SWITCH_BYTES_MAX = 7,
    /* The counts, and the descriptions of the codes for switches and for the map. */
    SMALL_PARTS_MAX = 256,
};

size_t category_overhead_max(const struct category *category) {
    const struct clusters *clusters = &category->clusters;
    return SMALL_PARTS_MAX + (size_t)clusters->block_count * SWITCH_BYTES_MAX +
           (size_t)clusters->type_count * category->symbols.context_count * 2 +
           (size_t)clusters->count * (PREFIX_CODE_HEAD_MAX + clusters->alphabet_size);
}

/* NBLTYPES and NTREES (9.2). */
static void write_count(struct bit_writer *writer, uint32_t count) {
    bits_write(writer, count > 1, 1);
    if (count == 1)
        return;
    uint32_t extra_bits = floor_log2(count - 1);
    bits_write(writer, extra_bits, 3);
    bits_write(writer, count - 1 - (1U << extra_bits), extra_bits);
}

static uint32_t type_symbol(const struct clusters *clusters, uint32_t block) {
    uint32_t type = clusters->blocks[block].type;
    if (type == (block > 1 ? clusters->blocks[block - 2].type : 1))
        return 0;
    return type == clusters->blocks[block - 1].type + 1 ? 1 : type + 2;
}

static uint32_t length_symbol(uint32_t length) {
    uint32_t symbol = BROTLI_BLOCK_COUNT_SYMBOLS - 1;
    while (brotli_block_count_ranges[symbol].base > length)
        symbol--;
    return symbol;
}

void category_write_switch(struct bit_writer *writer, struct category *category) {
    uint32_t number = category->next_block++;
    struct symbol_block block = category->clusters.blocks[number];
    category->left_in_block = block.length;
    category->map = category->clusters.map + (size_t)block.type * category->symbols.context_count;
    if (category->clusters.type_count == 1)
        return;
    if (number > 0)
        codeword_write(writer, category->type_code[type_symbol(&category->clusters, number)]);
    uint32_t symbol = length_symbol(block.length);
    struct brotli_range range = brotli_block_count_ranges[symbol];
    codeword_write(writer, category->length_code[symbol]);
    bits_write(writer, block.length - range.base, range.extra_bits);
}

void category_write_types(struct bit_writer *writer, struct category *category) {
    const struct clusters *clusters = &category->clusters;
    write_count(writer, clusters->type_count);
    if (clusters->type_count > 1) {
        uint32_t types[BLOCK_TYPES_MAX + 2] = {0};
        uint32_t lengths[BROTLI_BLOCK_COUNT_SYMBOLS] = {0};
        for (uint32_t block = 0; block < clusters->block_count; block++) {
            if (block > 0)
                types[type_symbol(clusters, block)]++;
            lengths[length_symbol(clusters->blocks[block].length)]++;
        }
        prefix_code_write(writer, types, COUNT_OF(types), clusters->type_count + 2,
                          category->type_code);
        prefix_code_write(writer, lengths, COUNT_OF(lengths), COUNT_OF(lengths),
                          category->length_code);
    }
    category->next_block = 0;
    category_write_switch(writer, category);
}

static void move_to_front(const uint8_t *map, uint32_t length, uint8_t *ranks) {
    uint8_t order[CLUSTERS_MAX];
    for (uint32_t i = 0; i < CLUSTERS_MAX; i++)
        order[i] = (uint8_t)i;
    for (uint32_t i = 0; i < length; i++) {
        uint8_t rank = 0;
        while (order[rank] != map[i])
            rank++;
        memmove(order + 1, order, rank);
        order[0] = map[i];
        ranks[i] = rank;
    }
}

static uint32_t zeros_at(const uint8_t *ranks, uint32_t at, uint32_t length) {
    uint32_t run = 0;
    while (at + run < length && ranks[at + run] == 0)
        run++;
    return run;
}

static void write_ranks(struct bit_writer *writer, const uint8_t *ranks, uint32_t length,
                        uint32_t cluster_count) {
    uint32_t run_symbols = 0;
    for (uint32_t at = 0, run; at < length; at += run + 1) {
        run = zeros_at(ranks, at, length);
        run_symbols = (uint32_t)size_max(run_symbols, floor_log2(run | 1));
    }
    bits_write(writer, run_symbols > 0, 1);
    if (run_symbols > 0)
        bits_write(writer, run_symbols - 1, 4);

    uint32_t counts[RUN_SYMBOLS_MAX + CLUSTERS_MAX] = {0};
    struct codeword code[RUN_SYMBOLS_MAX + CLUSTERS_MAX];
    for (uint32_t at = 0, run; at < length; at += run + (run == 0)) {
        run = zeros_at(ranks, at, length);
        counts[run > 0 ? floor_log2(run) : run_symbols + ranks[at]]++;
    }
    prefix_code_write(writer, counts, COUNT_OF(counts), run_symbols + cluster_count, code);
    for (uint32_t at = 0, run; at < length; at += run + (run == 0)) {
        run = zeros_at(ranks, at, length);
        uint32_t symbol = run > 0 ? floor_log2(run) : run_symbols + ranks[at];
        codeword_write(writer, code[symbol]);
        if (run > 0)
            bits_write(writer, run - (1U << symbol), symbol);
    }
}

void category_write_map(struct bit_writer *writer, const struct category *category) {
    const struct clusters *clusters = &category->clusters;
    write_count(writer, clusters->count);
    if (clusters->count == 1)
        return;
    uint8_t ranks[MAP_LENGTH_MAX];
    uint32_t length = clusters->type_count * category->symbols.context_count;
    move_to_front(clusters->map, length, ranks);
    write_ranks(writer, ranks, length, clusters->count);
    bits_write(writer, 1, 1); /* IMTF */
}

void category_write_codes(struct bit_writer *writer, struct category *category,
                          uint32_t alphabet_size) {
    const struct clusters *clusters = &category->clusters;
    for (size_t cluster = 0; cluster < clusters->count; cluster++) {
        size_t first = cluster * clusters->alphabet_size;
        prefix_code_write(writer, clusters->counts + first, clusters->alphabet_size, alphabet_size,
                          category->codes + first);
    }
}
