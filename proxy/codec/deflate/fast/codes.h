/* The pair of Huffman codes that a block is written in: the fixed pair (RFC 1951 3.2.6), or a
 * dynamic one with the header that describes it (3.2.7). */
#pragma once

#include "codec/common/bit_writer.h"
#include "codec/common/huffman.h"
#include "codec/deflate/fast/format.h"

enum { HEADER_SYMBOLS = 19 };

struct codes {
    struct codeword literal_length[FIXED_CODE_SYMBOLS];
    struct codeword distance[DISTANCE_SYMBOLS];
};

/* The symbols of one block. */
struct tallies {
    struct tally literal_length;
    struct tally distance;
};

/* A code length, or a run of them. */
struct header_item {
    uint8_t symbol;
    uint8_t extra;
};

struct dynamic_header {
    uint32_t literal_length_count;
    uint32_t distance_count;
    uint32_t item_count;
    struct header_item items[LITERAL_LENGTH_SYMBOLS + DISTANCE_SYMBOLS];
    uint32_t code_count;
    struct codeword code[HEADER_SYMBOLS];
};

void codes_make_fixed(struct codes *codes);

/* How many bits the symbols take in `codes`. */
uint32_t codes_cost(const struct codes *codes, const struct tallies *tallies);

/* About what codes_make_dynamic would return. */
uint32_t codes_estimate_dynamic(const struct tallies *tallies);

/* Returns how many bits the header and the symbols take. */
uint32_t codes_make_dynamic(struct codes *codes, struct dynamic_header *header,
                            const struct tallies *tallies);

void codes_write_header(const struct dynamic_header *header, struct bit_writer *writer);
