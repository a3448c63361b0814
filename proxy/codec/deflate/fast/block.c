#include "codec/deflate/fast/block.h"

/* The first three bits of a block: BFINAL, which is never set, and the type above it. */
enum block_start { STORED_BLOCK = 0 << 1, FIXED_BLOCK = 1 << 1, DYNAMIC_BLOCK = 2 << 1 };

enum {
    BLOCK_START_BITS = 3,
    STORED_LENGTH_MAX = 65535,
    /* The two lengths, and the padding before them at its worst. */
    STORED_OVERHEAD_BITS = 32 + 7,

    /* About the most that a dynamic code saves: on a digit, on a match, and on text so long that
     * its matches are all alike. Unless that repays a small header, no symbols are counted. */
    SAVED_BITS_PER_LITERAL = 4,
    SAVED_BITS_PER_MATCH = 2,
    BYTES_PER_SAVED_BIT = 16,
    SMALL_HEADER_BITS = 128,
    /* Where little is left to save, a code must also repay the time that it takes to build. */
    WORTHWHILE_BITS = 352,
    /* Few streams come near that best case. Each try that fails raises the bar, and each that
     * succeeds lowers it, as does time. */
    DOUBT_STEP = 16,
    DOUBT_MAX = 160,
};

struct counts {
    uint32_t literal_length[LITERAL_LENGTH_SYMBOLS];
    uint32_t distance[DISTANCE_SYMBOLS];
    uint32_t extra_bits;
};

static void count_literals(struct counts *counts, const uint8_t *from, const uint8_t *to) {
    for (; to - from > 2; from += 2) {
        counts->literal_length[from[0]]++;
        counts->literal_length[from[1]]++;
    }
    counts->literal_length[from[0]] += to - from > 0;
    counts->literal_length[from[1]] += to - from > 1;
}

static void count_symbols(const struct block *block, struct counts *counts) {
    const uint8_t *text = block->text.data;
    for (uint32_t i = 0; i < block->sequence_count; i++) {
        struct sequence sequence = block->sequences[i];
        struct ranged length = ranged_length(sequence.length);
        struct ranged distance = ranged_distance(sequence.distance);
        count_literals(counts, text, text + sequence.literal_count);
        counts->literal_length[length.symbol]++;
        counts->distance[distance.symbol]++;
        counts->extra_bits += length.extra_bits + distance.extra_bits;
        text += sequence.literal_count + sequence.length;
    }
    count_literals(counts, text, block->text.data + block->text.length);
    counts->literal_length[END_OF_BLOCK] = 1;
}

static inline void put_symbol(struct bit_writer *writer, const struct codeword *code,
                              uint32_t symbol) {
    bits_put(writer, code[symbol].bits, code[symbol].length);
}

static inline void put_symbol_if(struct bit_writer *writer, const struct codeword *code,
                                 uint32_t symbol, bool wanted) {
    uint32_t mask = -(uint32_t)wanted;
    bits_put(writer, code[symbol].bits & mask, code[symbol].length & mask);
}

static inline void put_ranged(struct bit_writer *writer, const struct codeword *code,
                              struct ranged ranged) {
    put_symbol(writer, code, ranged.symbol);
    bits_put(writer, ranged.extra, ranged.extra_bits);
}

static inline void write_literals(struct bit_writer *writer, const struct codeword *code,
                                  const uint8_t *from, const uint8_t *to) {
    _Static_assert(3 * CODE_BITS_MAX <= BITS_PER_FLUSH, "three literals fit");
    for (; to - from >= 3; from += 3) {
        put_symbol(writer, code, from[0]);
        put_symbol(writer, code, from[1]);
        put_symbol(writer, code, from[2]);
        bits_flush(writer);
    }
    /* None, one or two are left, and no branch could guess which. */
    put_symbol_if(writer, code, from[0], to - from > 0);
    put_symbol_if(writer, code, from[1], to - from > 1);
    bits_flush(writer);
}

static void write_symbols(const struct block *block, const struct codes *codes,
                          struct bit_writer *writer) {
    /* A local copy stays in registers; the original might be changed by any byte stored. */
    struct bit_writer bits = *writer;
    const uint8_t *text = block->text.data;
    for (uint32_t i = 0; i < block->sequence_count; i++) {
        struct sequence sequence = block->sequences[i];
        write_literals(&bits, codes->literal_length, text, text + sequence.literal_count);
        put_ranged(&bits, codes->literal_length, ranged_length(sequence.length));
        put_ranged(&bits, codes->distance, ranged_distance(sequence.distance));
        bits_flush(&bits);
        text += sequence.literal_count + sequence.length;
    }
    write_literals(&bits, codes->literal_length, text, block->text.data + block->text.length);
    put_symbol(&bits, codes->literal_length, END_OF_BLOCK);
    bits_flush(&bits);
    *writer = bits;
}

static void write_fixed(const struct block *block, const struct codes *fixed,
                        struct bit_writer *writer) {
    bits_write(writer, FIXED_BLOCK, BLOCK_START_BITS);
    write_symbols(block, fixed, writer);
}

static void start_stored(struct bit_writer *writer) {
    bits_put(writer, STORED_BLOCK, BLOCK_START_BITS);
    bits_align(writer);
}

static void write_stored_length(struct bit_writer *writer, uint32_t length) {
    bits_write(writer, length | ~length << 16, 32);
}

void block_write_stored(struct bytes text, struct bit_writer *writer) {
    while (text.length > 0) {
        struct bytes part = bytes_take(&text, STORED_LENGTH_MAX);
        start_stored(writer);
        write_stored_length(writer, (uint32_t)part.length);
        memcpy(writer->next, part.data, part.length);
        writer->next += part.length;
    }
}

static uint32_t mean_literal_bits(const struct block *block, const struct tally *tally,
                                  const struct codeword *code) {
    uint32_t bits = 0;
    for (uint32_t i = 0; tally->used[i] < END_OF_BLOCK; i++)
        bits += tally->counts[tally->used[i]] * code[tally->used[i]].length;
    if (block->literal_count == 0)
        return FIXED_LITERAL_BITS;
    return size_min(bits / block->literal_count + 1, FIXED_LITERAL_BITS);
}

/* Writes nothing and returns false unless that takes fewer than `to_beat` bits, not counting the
 * extra bits of matches. */
static bool try_dynamic(const struct block *block, const struct tallies *tallies, size_t to_beat,
                        struct forecast *forecast, struct bit_writer *writer) {
    struct codes codes;
    struct dynamic_header header;
    if (codes_estimate_dynamic(tallies) >= to_beat ||
        codes_make_dynamic(&codes, &header, tallies) >= to_beat)
        return false;
    bits_write(writer, DYNAMIC_BLOCK, BLOCK_START_BITS);
    codes_write_header(&header, writer);
    write_symbols(block, &codes, writer);
    forecast->literal_bits =
        (uint8_t)mean_literal_bits(block, &tallies->literal_length, codes.literal_length);
    return true;
}

static void write_shortest(const struct block *block, const struct codes *fixed,
                           struct forecast *forecast, struct bit_writer *writer) {
    struct counts counts = {0};
    struct tallies tallies;
    count_symbols(block, &counts);
    huffman_tally(&tallies.literal_length, counts.literal_length, LITERAL_LENGTH_SYMBOLS);
    huffman_tally(&tallies.distance, counts.distance, DISTANCE_SYMBOLS);

    size_t stored_bits = block->text.length * 8 + STORED_OVERHEAD_BITS - counts.extra_bits;
    size_t fixed_bits = codes_cost(fixed, &tallies);
    if (try_dynamic(block, &tallies, size_min(stored_bits, fixed_bits), forecast, writer)) {
        forecast->doubt_bits -= size_min(forecast->doubt_bits, DOUBT_STEP);
        return;
    }
    forecast->doubt_bits = (uint8_t)size_min(forecast->doubt_bits + DOUBT_STEP, DOUBT_MAX);
    if (fixed_bits <= stored_bits)
        write_fixed(block, fixed, writer);
    else
        block_write_stored(block->text, writer);
}

static size_t best_dynamic_saving(const struct block *block) {
    return (size_t)block->literal_count * SAVED_BITS_PER_LITERAL +
           (size_t)block->sequence_count * SAVED_BITS_PER_MATCH +
           block->text.length / BYTES_PER_SAVED_BIT;
}

void block_write(const struct block *block, const struct codes *fixed, struct forecast *forecast,
                 struct bit_writer *writer) {
    const uint8_t *start = writer->next;
    forecast->literal_bits = FIXED_LITERAL_BITS;
    size_t bar = shrinks_well(*forecast) ? WORTHWHILE_BITS : SMALL_HEADER_BITS;
    if (best_dynamic_saving(block) >= bar + forecast->doubt_bits) {
        write_shortest(block, fixed, forecast, writer);
    } else {
        write_fixed(block, fixed, writer);
        forecast->doubt_bits -= forecast->doubt_bits > 0;
    }
    uint32_t percent = (uint32_t)(writer->next - start) * 100 / (uint32_t)block->text.length;
    forecast->size_percent = (uint8_t)((3 * forecast->size_percent + size_min(percent, 100)) / 4);
}

void block_write_empty(struct bit_writer *writer, bool ends_message) {
    start_stored(writer);
    if (!ends_message)
        write_stored_length(writer, 0);
}
