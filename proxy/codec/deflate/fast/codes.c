#include "codec/deflate/fast/codes.h"

#include "base/bytes.h"

enum {
    REPEAT_PREVIOUS = 16,
    FEW_ZEROS = 17,
    MANY_ZEROS = 18,
    RUN_MIN = 3,
    REPEAT_PREVIOUS_MAX = 6,
    MANY_ZEROS_MIN = 11,
    MANY_ZEROS_MAX = 138,

    HEADER_COUNTS_BITS = 5 + 5 + 4,
    HEADER_CODE_BITS_MAX = 7,
    HEADER_CODE_COUNT_MIN = 4,
    HEADER_LENGTH_BITS = 3,

    /* What a header takes in itself, for each symbol, and for each gap between symbols. These err
     * low: too low wastes the building of a code, too high wastes bytes. */
    ESTIMATE_BASE_BITS = 70,
    ESTIMATE_SYMBOL_BITS = 2,
    ESTIMATE_GAP_BITS = 6,
};

static const uint8_t header_order[HEADER_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                     11, 4,  12, 3, 13, 2, 14, 1, 15};
static const uint8_t header_extra_bits[HEADER_SYMBOLS] = {
    [REPEAT_PREVIOUS] = 2, [FEW_ZEROS] = 3, [MANY_ZEROS] = 7};

static uint16_t fixed_length(uint32_t symbol) {
    if (symbol >= 144 && symbol < END_OF_BLOCK)
        return 9;
    return symbol >= END_OF_BLOCK && symbol < 280 ? 7 : 8;
}

void codes_make_fixed(struct codes *codes) {
    struct tally all = {.used_count = FIXED_CODE_SYMBOLS};
    for (uint32_t symbol = 0; symbol < FIXED_CODE_SYMBOLS; symbol++) {
        all.used[symbol] = (uint16_t)symbol;
        codes->literal_length[symbol].length = fixed_length(symbol);
    }
    huffman_assign_bits(&all, codes->literal_length);
    all.used_count = DISTANCE_SYMBOLS;
    for (uint32_t symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++)
        codes->distance[symbol].length = 5;
    huffman_assign_bits(&all, codes->distance);
}

uint32_t codes_cost(const struct codes *codes, const struct tallies *tallies) {
    return huffman_cost(&tallies->literal_length, codes->literal_length) +
           huffman_cost(&tallies->distance, codes->distance);
}

static uint32_t estimate_code(const struct tally *tally) {
    uint32_t gaps = tally->used[0] > 0;
    for (uint32_t i = 1; i < tally->used_count; i++)
        gaps += tally->used[i] != tally->used[i - 1] + 1;
    return huffman_estimate(tally) + tally->used_count * ESTIMATE_SYMBOL_BITS +
           gaps * ESTIMATE_GAP_BITS;
}

uint32_t codes_estimate_dynamic(const struct tallies *tallies) {
    return ESTIMATE_BASE_BITS + estimate_code(&tallies->literal_length) +
           estimate_code(&tallies->distance);
}

static void add_item(struct dynamic_header *header, uint32_t symbol, uint32_t extra) {
    header->items[header->item_count++] = (struct header_item){(uint8_t)symbol, (uint8_t)extra};
}

static void add_zeros(struct dynamic_header *header, uint32_t count) {
    while (count >= MANY_ZEROS_MIN) {
        uint32_t run = size_min(count, MANY_ZEROS_MAX);
        add_item(header, MANY_ZEROS, run - MANY_ZEROS_MIN);
        count -= run;
    }
    if (count >= RUN_MIN)
        add_item(header, FEW_ZEROS, count - RUN_MIN);
    else
        while (count-- > 0)
            add_item(header, 0, 0);
}

static void add_lengths(struct dynamic_header *header, uint32_t length, uint32_t count) {
    add_item(header, length, 0);
    count--;
    while (count >= RUN_MIN) {
        uint32_t run = size_min(count, REPEAT_PREVIOUS_MAX);
        add_item(header, REPEAT_PREVIOUS, run - RUN_MIN);
        count -= run;
    }
    while (count-- > 0)
        add_item(header, length, 0);
}

/* Returns how many lengths it described. */
static uint32_t describe(struct dynamic_header *header, const struct tally *tally,
                         const struct codeword *code) {
    uint32_t described = 0;
    for (uint32_t i = 0; i < tally->used_count;) {
        uint32_t symbol = tally->used[i];
        uint32_t run = 1;
        while (i + run < tally->used_count && tally->used[i + run] == symbol + run &&
               code[symbol + run].length == code[symbol].length)
            run++;
        add_zeros(header, symbol - described);
        add_lengths(header, code[symbol].length, run);
        described = symbol + run;
        i += run;
    }
    return described;
}

/* Builds the code that the items are written in, and returns the size of the whole header. */
static uint32_t finish_header(struct dynamic_header *header) {
    uint32_t counts[HEADER_SYMBOLS] = {0};
    uint32_t extra_bits = 0;
    for (uint32_t i = 0; i < header->item_count; i++) {
        counts[header->items[i].symbol]++;
        extra_bits += header_extra_bits[header->items[i].symbol];
    }
    struct tally tally;
    huffman_tally(&tally, counts, HEADER_SYMBOLS);
    memset(header->code, 0, sizeof header->code);
    huffman_build(&tally, HEADER_CODE_BITS_MAX, header->code);
    header->code_count = HEADER_SYMBOLS;
    while (header->code[header_order[header->code_count - 1]].length == 0)
        header->code_count--;
    return HEADER_COUNTS_BITS + header->code_count * HEADER_LENGTH_BITS +
           huffman_cost(&tally, header->code) + extra_bits;
}

uint32_t codes_make_dynamic(struct codes *codes, struct dynamic_header *header,
                            const struct tallies *tallies) {
    huffman_build(&tallies->literal_length, CODE_BITS_MAX, codes->literal_length);
    huffman_build(&tallies->distance, CODE_BITS_MAX, codes->distance);
    header->item_count = 0;
    header->literal_length_count =
        describe(header, &tallies->literal_length, codes->literal_length);
    header->distance_count = describe(header, &tallies->distance, codes->distance);
    return finish_header(header) + codes_cost(codes, tallies);
}

void codes_write_header(const struct dynamic_header *header, struct bit_writer *writer) {
    struct bit_writer bits = *writer;
    bits_put(&bits, header->literal_length_count - FIRST_LENGTH_SYMBOL, 5);
    bits_put(&bits, header->distance_count - 1, 5);
    bits_write(&bits, header->code_count - HEADER_CODE_COUNT_MIN, 4);
    for (uint32_t i = 0; i < header->code_count; i++)
        bits_write(&bits, header->code[header_order[i]].length, HEADER_LENGTH_BITS);
    for (uint32_t i = 0; i < header->item_count; i++) {
        struct header_item item = header->items[i];
        bits_put(&bits, header->code[item.symbol].bits, header->code[item.symbol].length);
        bits_write(&bits, item.extra, header_extra_bits[item.symbol]);
    }
    *writer = bits;
}
