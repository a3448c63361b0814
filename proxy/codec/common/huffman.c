#include "codec/common/huffman.h"

#include "codec/common/logarithm.h"

#include <stdbool.h>
#include <string.h>

enum {
    /* A leaf is its count above its symbol, so that one number is sorted. */
    SYMBOL_BITS = 10,
    /* Most counts in a small message fit one digit, and 32 buckets are quickly cleared. */
    DIGIT_BITS = 5,
    DIGITS = 1 << DIGIT_BITS,
    /* Unused symbols lie together, and are passed over this many at a time. */
    GROUP = 16,
};

static bool is_unused(const uint32_t *group) {
    uint32_t any = 0;
#pragma GCC unroll 16
    for (uint32_t i = 0; i < GROUP; i++)
        any |= group[i];
    return any == 0;
}

void huffman_tally(struct tally *tally, const uint32_t *counts, uint32_t symbol_count) {
    uint32_t used = 0;
    for (uint32_t group = 0; group < symbol_count; group += GROUP) {
        uint32_t end = group + GROUP < symbol_count ? group + GROUP : symbol_count;
        if (end == group + GROUP && is_unused(counts + group))
            continue;
        for (uint32_t symbol = group; symbol < end; symbol++) {
            tally->used[used] = (uint16_t)symbol;
            used += counts[symbol] > 0;
        }
    }
    if (used < 2) {
        tally->used[1] = used == 1 && tally->used[0] > 0 ? tally->used[0] : 1;
        tally->used[0] = 0;
        used = 2;
    }
    tally->counts = counts;
    tally->used_count = used;
}

uint32_t huffman_estimate(const struct tally *tally) {
    uint32_t total = 0;
    uint64_t weighted = 0;
    for (uint32_t i = 0; i < tally->used_count; i++) {
        uint32_t count = tally->counts[tally->used[i]];
        total += count;
        weighted += (uint64_t)count * fine_log2(count);
    }
    return (uint32_t)(((uint64_t)total * fine_log2(total) - weighted) >> 8);
}

static void sort_by_digit(const uint32_t *from, uint32_t *to, uint32_t count, uint32_t shift) {
    uint16_t starts[DIGITS] = {0};
    for (uint32_t i = 0; i < count; i++)
        starts[from[i] >> shift & (DIGITS - 1)]++;
    uint16_t start = 0;
    for (uint32_t digit = 0; digit < DIGITS; digit++) {
        uint16_t size = starts[digit];
        starts[digit] = start;
        start += size;
    }
    for (uint32_t i = 0; i < count; i++)
        to[starts[from[i] >> shift & (DIGITS - 1)]++] = from[i];
}

/* Returns whichever of `leaves` and `spare` holds them, rarest first. A radix sort has no branch
 * to mispredict. */
static uint32_t *sort_leaves(const struct tally *tally, uint32_t *leaves, uint32_t *spare) {
    uint32_t all_bits = 0;
    for (uint32_t i = 0; i < tally->used_count; i++) {
        leaves[i] = tally->counts[tally->used[i]] << SYMBOL_BITS | tally->used[i];
        all_bits |= leaves[i];
    }
    for (uint32_t shift = SYMBOL_BITS; (uint64_t)all_bits >> shift; shift += DIGIT_BITS) {
        uint32_t *sorted = spare;
        sort_by_digit(leaves, sorted, tally->used_count, shift);
        spare = leaves;
        leaves = sorted;
    }
    return leaves;
}

/* Joins the two lightest trees until one is left, and notes the parent of each inner node. These
 * are made in order of weight, so the lightest tree is the next leaf or the next node. */
static void join_trees(const uint32_t *leaves, uint32_t count, uint16_t *parents) {
    uint32_t weights[HUFFMAN_SYMBOLS_MAX];
    uint32_t leaf = 0;
    uint32_t node = 0;
    for (uint32_t made = 0; made + 1 < count; made++) {
        uint32_t weight = 0;
        weights[made] = UINT32_MAX;
        for (int child = 0; child < 2; child++) {
            uint32_t leaf_weight = leaf < count ? leaves[leaf] >> SYMBOL_BITS : UINT32_MAX;
            bool take_leaf = leaf_weight <= weights[node];
            weight += take_leaf ? leaf_weight : weights[node];
            parents[node] = (uint16_t)made; /* overwritten until the node is really taken */
            leaf += take_leaf;
            node += !take_leaf;
        }
        weights[made] = weight;
    }
}

/* Counts the leaves at each depth. From the root down, each inner node turns a leaf into two
 * deeper ones; one that would pass `bits_max` splits the deepest leaf that can be split instead.
 * The code is complete after every step. */
static void count_lengths(const uint16_t *parents, uint32_t count, uint32_t bits_max,
                          uint16_t *length_counts) {
    uint16_t depths[HUFFMAN_SYMBOLS_MAX];
    uint32_t root = count - 2;
    depths[root] = 0;
    length_counts[1] = 2;
    for (uint32_t node = root; node-- > 0;) {
        uint32_t depth = depths[node] = depths[parents[node]] + 1;
        if (depth >= bits_max) {
            depth = bits_max - 1;
            while (length_counts[depth] == 0)
                depth--;
        }
        length_counts[depth]--;
        length_counts[depth + 1] += 2;
    }
}

static uint16_t reverse_bits(uint32_t bits) {
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
    return __builtin_bswap16((uint16_t)bits);
}

static void assign_bits(const struct tally *tally, const uint16_t *length_counts,
                        struct codeword *code) {
    uint32_t next[CODE_BITS_MAX + 1] = {0};
    for (uint32_t length = 2; length <= CODE_BITS_MAX; length++)
        next[length] = (next[length - 1] + length_counts[length - 1]) << 1;
    for (uint32_t i = 0; i < tally->used_count; i++) {
        struct codeword *word = &code[tally->used[i]];
        word->bits = reverse_bits(next[word->length]++ << (16 - word->length));
    }
}

void huffman_build(const struct tally *tally, uint32_t bits_max, struct codeword *code) {
    uint32_t space[2][HUFFMAN_SYMBOLS_MAX];
    uint16_t parents[HUFFMAN_SYMBOLS_MAX];
    /* Only as far as they are used: most alphabets are far smaller than the largest. */
    memset(space[0], 0, tally->used_count * sizeof space[0][0]);
    memset(parents, 0, tally->used_count * sizeof parents[0]);
    uint16_t length_counts[CODE_BITS_MAX + 1] = {0};
    const uint32_t *leaves = sort_leaves(tally, space[0], space[1]);
    join_trees(leaves, tally->used_count, parents);
    count_lengths(parents, tally->used_count, bits_max, length_counts);
    for (uint32_t length = bits_max; length > 0; length--)
        for (uint32_t i = 0; i < length_counts[length]; i++)
            code[*leaves++ & ((1U << SYMBOL_BITS) - 1)].length = (uint16_t)length;
    assign_bits(tally, length_counts, code);
}

void huffman_assign_bits(const struct tally *tally, struct codeword *code) {
    uint16_t length_counts[CODE_BITS_MAX + 1] = {0};
    for (uint32_t i = 0; i < tally->used_count; i++)
        length_counts[code[tally->used[i]].length]++;
    assign_bits(tally, length_counts, code);
}

uint32_t huffman_cost(const struct tally *tally, const struct codeword *code) {
    uint32_t bits = 0;
    for (uint32_t i = 0; i < tally->used_count; i++)
        bits += tally->counts[tally->used[i]] * code[tally->used[i]].length;
    return bits;
}
