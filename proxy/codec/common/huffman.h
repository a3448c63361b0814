/* Builds Huffman codes (RFC 1951 3.2.2, RFC 7932 3.2). A small message uses few symbols, so the
 * work is done on a list of those and not on the whole alphabet. */
#pragma once

#include <stdint.h>

enum {
    /* The largest alphabet is that of Brotli's commands. */
    HUFFMAN_SYMBOLS_MAX = 704,
    CODE_BITS_MAX = 15,
};

struct codeword {
    uint16_t bits; /* reversed, ready to be written */
    uint16_t length;
};

/* How often each symbol of an alphabet occurs. The counts add up to less than 1 << 22. */
struct tally {
    const uint32_t *counts;
    uint32_t used_count;
    uint16_t used[HUFFMAN_SYMBOLS_MAX]; /* the symbols that get a codeword, in rising order */
};

/* Lists the symbols that occur, with others added to make two: strict inflaters accept only a
 * complete code. `counts` outlives the tally. */
void huffman_tally(struct tally *tally, const uint32_t *counts, uint32_t symbol_count);

/* About how many bits the symbols will take, at a fraction of the cost of building their code. */
uint32_t huffman_estimate(const struct tally *tally);

/* Gives each used symbol a codeword of at most `bits_max` bits. Other entries are left alone. */
void huffman_build(const struct tally *tally, uint32_t bits_max, struct codeword *code);

/* The second half of huffman_build, for a code whose lengths are already set. */
void huffman_assign_bits(const struct tally *tally, struct codeword *code);

/* How many bits the symbols take in `code`. */
uint32_t huffman_cost(const struct tally *tally, const struct codeword *code);
