#include "codec/brotli/encode/prefix_code.h"

#include "base/bytes.h"
#include "codec/brotli/format.h"
#include "codec/common/logarithm.h"

enum {
    SIMPLE_SYMBOLS_MAX = 4,
    REPEAT_MIN = 3,
    REPEAT_LENGTH_BITS = 2,
    REPEAT_ZERO_BITS = 3,
    /* For a shorter run of a length, one more symbol in the code-length code does not pay. */
    LENGTH_REPEAT_WORTHWHILE = 6,
    /* Counts are levelled if they lie within about three standard deviations. */
    LEVEL_VARIANCES = 4,
    LEVEL_GAP_MAX = 2,
    LEVEL_WIDTH_MIN = 4,
    /* Means are kept in quarters. With gaps no wider than the above, none is 0. */
    LEVEL_SCALE = 4,
    /* The description of the code that gives each byte eight bits. */
    PLAIN_DESCRIPTION_BITS = 42,
};

/* The fixed code for the lengths of the code-length code. */
static const struct codeword length_of_length[BROTLI_CODE_LENGTH_BITS_MAX + 1] = {
    {0, 2}, {7, 4}, {3, 3}, {2, 2}, {1, 2}, {15, 4}};

struct token {
    uint8_t symbol;
    uint8_t extra;
};

/* A code's lengths as they are written. */
struct description {
    uint32_t bits;
    uint32_t token_count;
    uint32_t counts[BROTLI_CODE_LENGTH_SYMBOLS];
    struct codeword code[BROTLI_CODE_LENGTH_SYMBOLS];
    /* The part of brotli_code_length_order that is written. */
    uint32_t first;
    uint32_t end;
    bool one_symbol; /* which then takes no bits */
    struct token tokens[HUFFMAN_SYMBOLS_MAX];
};

static uint32_t extra_bits_of(uint32_t symbol) {
    if (symbol < BROTLI_REPEAT_LENGTH)
        return 0;
    return symbol == BROTLI_REPEAT_ZERO ? REPEAT_ZERO_BITS : REPEAT_LENGTH_BITS;
}

static void add_token(struct description *description, uint32_t symbol, uint32_t extra) {
    description->tokens[description->token_count++] =
        (struct token){(uint8_t)symbol, (uint8_t)extra};
    description->counts[symbol]++;
}

/* Repeat symbols in a row are the digits of one number, the highest first. */
static void add_run(struct description *description, uint32_t length, uint32_t run) {
    uint32_t symbol = length == 0 ? BROTLI_REPEAT_ZERO : BROTLI_REPEAT_LENGTH;
    uint32_t bits = extra_bits_of(symbol);
    uint32_t shortest = length == 0 ? REPEAT_MIN : LENGTH_REPEAT_WORTHWHILE;
    /* One more than a single repeat symbol can say is cheaper without a second. */
    uint32_t plain = run < shortest ? run : run == REPEAT_MIN + (1U << bits);
    for (; plain > 0; plain--, run--)
        add_token(description, length, 0);
    if (run == 0)
        return;
    uint32_t digits[8];
    uint32_t digit_count = 0;
    for (uint32_t rest = run - REPEAT_MIN + 1; rest > 0; rest = (rest - 1) >> bits)
        digits[digit_count++] = (rest - 1) & ((1U << bits) - 1);
    while (digit_count > 0)
        add_token(description, symbol, digits[--digit_count]);
}

static void tokenize(struct description *description, const struct tally *tally,
                     const struct codeword *code) {
    description->token_count = 0;
    memset(description->counts, 0, sizeof description->counts);
    uint32_t repeated = BROTLI_FIRST_REPEATED_LENGTH;
    uint32_t next = 0;
    for (uint32_t i = 0, run; i < tally->used_count; i += run) {
        uint32_t symbol = tally->used[i];
        uint32_t length = code[symbol].length;
        for (run = 1; i + run < tally->used_count && tally->used[i + run] == symbol + run &&
                      code[symbol + run].length == length;)
            run++;
        add_run(description, 0, symbol - next);
        if (length != repeated)
            add_token(description, length, 0);
        add_run(description, length, run - (length != repeated));
        repeated = length;
        next = symbol + run;
    }
}

/* Lists the symbols that occur, and no others. */
static void tally_exactly(struct tally *tally, const uint32_t *counts, uint32_t counted) {
    huffman_tally(tally, counts, counted);
    if (tally->used_count > 2)
        return;
    if (counts[tally->used[0]] == 0)
        tally->used[0] = tally->used[--tally->used_count];
    else if (counts[tally->used[1]] == 0)
        tally->used_count--;
}

static void describe(struct description *description, const struct tally *tally,
                     const struct codeword *code) {
    tokenize(description, tally, code);
    struct tally tokens;
    tally_exactly(&tokens, description->counts, BROTLI_CODE_LENGTH_SYMBOLS);
    memset(description->code, 0, sizeof description->code);
    description->one_symbol = tokens.used_count == 1;
    description->bits = 2 + description->counts[BROTLI_REPEAT_LENGTH] * REPEAT_LENGTH_BITS +
                        description->counts[BROTLI_REPEAT_ZERO] * REPEAT_ZERO_BITS;
    const uint8_t *order = brotli_code_length_order;
    description->end = BROTLI_CODE_LENGTH_SYMBOLS;
    if (description->one_symbol) {
        description->code[tokens.used[0]].length = 3;
    } else {
        huffman_build(&tokens, BROTLI_CODE_LENGTH_BITS_MAX, description->code);
        description->bits += huffman_cost(&tokens, description->code);
        while (description->code[order[description->end - 1]].length == 0)
            description->end--;
    }
    uint32_t unused = 0;
    while (unused < 3 && description->code[order[unused]].length == 0)
        unused++;
    description->first = unused < 2 ? 0 : unused;
    for (uint32_t i = description->first; i < description->end; i++)
        description->bits += length_of_length[description->code[order[i]].length].length;
}

static void write_description(struct bit_writer *writer, const struct description *description) {
    bits_write(writer, description->first, 2);
    for (uint32_t i = description->first; i < description->end; i++)
        codeword_write(writer,
                       length_of_length[description->code[brotli_code_length_order[i]].length]);
    for (uint32_t i = 0; i < description->token_count; i++) {
        struct token token = description->tokens[i];
        if (!description->one_symbol)
            codeword_write(writer, description->code[token.symbol]);
        bits_write(writer, token.extra, extra_bits_of(token.symbol));
    }
}

static void write_simple(struct bit_writer *writer, const struct tally *tally,
                         uint32_t alphabet_size, struct codeword *code) {
    uint32_t count = tally->used_count;
    if (count == 1)
        code[tally->used[0]] = (struct codeword){0, 0};
    else
        huffman_build(tally, CODE_BITS_MAX, code);
    bits_write(writer, 1 | (count - 1) << 2, 4);
    for (uint32_t length = 0; length < count; length++)
        for (uint32_t i = 0; i < count; i++)
            if (code[tally->used[i]].length == length)
                bits_write(writer, tally->used[i], floor_log2(alphabet_size - 1) + 1);
    if (count == SIMPLE_SYMBOLS_MAX)
        bits_write(writer,
                   code[tally->used[0]].length != code[tally->used[1]].length ||
                       code[tally->used[0]].length != 2,
                   1);
}

/* A code that may be written. */
struct candidate {
    uint32_t bits; /* of its description and its symbols */
    struct description description;
    struct codeword code[HUFFMAN_SYMBOLS_MAX];
};

struct choice {
    const struct tally *tally;
    struct candidate *best;
    struct candidate *spare;
};

/* Tries the code that suits `model`, whose symbols include those that really occur. Returns
 * whether it is the best so far. */
static bool consider(struct choice *choice, const struct tally *model, uint32_t bits_max) {
    struct candidate *candidate = choice->spare;
    huffman_build(model, bits_max, candidate->code);
    describe(&candidate->description, model, candidate->code);
    candidate->bits = candidate->description.bits + huffman_cost(choice->tally, candidate->code);
    if (candidate->bits >= choice->best->bits)
        return false;
    choice->spare = choice->best;
    choice->best = candidate;
    return true;
}

/* Whether `count` could well be chance, among `width` symbols that have `sum` together. */
static bool is_like(uint64_t count, uint64_t sum, uint64_t width) {
    uint64_t difference = count * width > sum ? count * width - sum : sum - count * width;
    return difference * difference <= LEVEL_VARIANCES * width * (sum + count * width);
}

/* Gives neighbours with like counts their mean, and likewise the unused symbols between them, so
 * that their lengths form a run. Returns whether there were any. */
static bool level_counts(const struct tally *tally, uint32_t *counts, struct tally *level) {
    bool any = false;
    level->counts = counts;
    level->used_count = 0;
    for (uint32_t i = 0, end; i < tally->used_count; i = end) {
        uint32_t first = tally->used[i];
        uint32_t sum = tally->counts[first];
        uint32_t width = 1;
        for (end = i + 1; end < tally->used_count; end++) {
            uint32_t symbol = tally->used[end];
            uint32_t gap = symbol - first - width;
            if (gap > LEVEL_GAP_MAX || (gap > 0 && !is_like(0, sum, width)) ||
                !is_like(tally->counts[symbol], sum, width))
                break;
            sum += tally->counts[symbol];
            width += gap + 1;
        }
        if (width < LEVEL_WIDTH_MIN) {
            end = i + 1;
            sum = tally->counts[first];
            width = 1;
        }
        any |= width > 1;
        for (uint32_t symbol = first; symbol < first + width; symbol++) {
            counts[symbol] = LEVEL_SCALE * sum / width;
            level->used[level->used_count++] = (uint16_t)symbol;
        }
    }
    return any;
}

static uint32_t longest_codeword(const struct tally *tally, const struct codeword *code) {
    uint32_t longest = 0;
    for (uint32_t i = 0; i < tally->used_count; i++)
        longest = (uint32_t)size_max(longest, code[tally->used[i]].length);
    return longest;
}

/* Fewer different lengths are cheaper to describe. */
static void consider_flatter(struct choice *choice, const struct tally *model) {
    uint32_t bits_max = longest_codeword(choice->tally, choice->best->code);
    while (model->used_count <= 1U << --bits_max && consider(choice, model, bits_max))
        continue;
}

/* Every symbol gets eight bits, which is the length that a description starts out repeating. For
 * a few scattered bytes that is shorter than saying which they are. */
static void consider_plain_bytes(struct choice *choice) {
    uint32_t total = 0;
    for (uint32_t i = 0; i < choice->tally->used_count; i++)
        total += choice->tally->counts[choice->tally->used[i]];
    if (8 * total + PLAIN_DESCRIPTION_BITS >= choice->best->bits)
        return;
    uint32_t ones[BROTLI_LITERAL_SYMBOLS];
    for (uint32_t symbol = 0; symbol < BROTLI_LITERAL_SYMBOLS; symbol++)
        ones[symbol] = 1;
    struct tally plain;
    huffman_tally(&plain, ones, BROTLI_LITERAL_SYMBOLS);
    consider(choice, &plain, CODE_BITS_MAX);
}

void prefix_code_write(struct bit_writer *writer, const uint32_t *counts, uint32_t counted,
                       uint32_t alphabet_size, struct codeword *code) {
    struct tally tally;
    tally_exactly(&tally, counts, counted);
    if (tally.used_count <= SIMPLE_SYMBOLS_MAX) {
        write_simple(writer, &tally, alphabet_size, code);
        return;
    }
    struct candidate candidates[2];
    struct choice choice = {&tally, &candidates[0], &candidates[1]};
    choice.best->bits = UINT32_MAX;
    consider(&choice, &tally, CODE_BITS_MAX);
    consider_flatter(&choice, &tally);
    uint32_t level_counts_room[HUFFMAN_SYMBOLS_MAX];
    struct tally level;
    if (level_counts(&tally, level_counts_room, &level) && consider(&choice, &level, CODE_BITS_MAX))
        consider_flatter(&choice, &level);
    if (alphabet_size == BROTLI_LITERAL_SYMBOLS)
        consider_plain_bytes(&choice);
    write_description(writer, &choice.best->description);
    for (uint32_t i = 0; i < tally.used_count; i++)
        code[tally.used[i]] = choice.best->code[tally.used[i]];
}
