#include "codec/brotli/encode/prices.h"

#include "codec/common/huffman.h"

enum {
    /* In a short meta-block: a symbol's codeword, and its part of the code's description. */
    SHORT_COMMAND_BITS = 4,
    SHORT_NEW_COMMAND_BITS = 6,
    /* Commands that imply their distance come in series, and so get short codewords. */
    SHORT_IMPLYING_COMMAND_BITS = 2,
    SHORT_DISTANCE_BITS = 2,
    SHORT_NEW_DISTANCE_BITS = 5,
    NEW_LITERAL_BITS = 2,
    /* What a prefix code takes beyond the entropy. */
    LITERAL_SURCHARGE = PRICE_OF_A_BIT / 8,
    /* Prices follow this many of the last commands. */
    COMMANDS_STUDIED = 2048,
    /* A guess counts for as much as this many commands. */
    GUESS_WEIGHT = 64,
    /* Counts are scaled by this, so that a guess can be a fraction of one. */
    COUNT_SCALE_BITS = 10,
    /* Some command must end a long run of literals, so the one that does is not charged in full.
     * Or a short copy would never pay there, and a series of them, once broken, never resume. */
    INSERT_BITS_CHARGED = 3,
    LONG_INSERT_CODE = 8,
    LONG_INSERT_COMMAND_BITS_MAX = 7,
    LAST_DISTANCE_BITS_MAX = 3,
    LITERALS_STUDIED_MIN = 128,
    LITERALS_STUDIED_MAX = 1024,
};

static uint32_t command_extra_bits(uint32_t symbol) {
    uint32_t insert_bits = brotli_insert_ranges[brotli_insert_code_of(symbol)].extra_bits;
    return (uint32_t)size_min(insert_bits, INSERT_BITS_CHARGED) +
           brotli_copy_ranges[brotli_copy_code_of(symbol)].extra_bits;
}

static uint32_t distance_extra_bits(uint32_t symbol) {
    return symbol < BROTLI_RECENT_SYMBOLS ? 0 : 1 + (symbol - BROTLI_RECENT_SYMBOLS) / 2;
}

/* Most commands have few literals or none. */
static uint32_t guess_command_bits(uint32_t symbol) {
    uint32_t insert_code = brotli_insert_code_of(symbol);
    return 6 + (insert_code > 0) + (insert_code > 2) + (insert_code > 7) +
           (brotli_copy_code_of(symbol) > 11);
}

static uint32_t guess_distance_bits(uint32_t symbol) {
    if (symbol >= BROTLI_RECENT_SYMBOLS)
        return 5;
    return symbol < 4 ? 4 : 7;
}

void prices_guess_short(struct prices *prices) {
    prices->new_command = SHORT_NEW_COMMAND_BITS * PRICE_OF_A_BIT;
    prices->new_distance = SHORT_NEW_DISTANCE_BITS * PRICE_OF_A_BIT;
    for (uint32_t symbol = 0; symbol < BROTLI_COMMAND_SYMBOLS; symbol++) {
        uint32_t bits = symbol < BROTLI_FIRST_COMMAND_WITH_DISTANCE ? SHORT_IMPLYING_COMMAND_BITS
                                                                    : SHORT_COMMAND_BITS;
        prices->commands[symbol] = (uint16_t)((bits + command_extra_bits(symbol)) * PRICE_OF_A_BIT);
    }
    for (uint32_t symbol = 0; symbol < PRICED_DISTANCE_SYMBOLS; symbol++)
        prices->distances[symbol] =
            (uint16_t)((SHORT_DISTANCE_BITS + distance_extra_bits(symbol)) * PRICE_OF_A_BIT);
}

static uint32_t price_of(uint32_t count, uint32_t total, uint32_t guessed_bits) {
    uint32_t share =
        (count << COUNT_SCALE_BITS) + (GUESS_WEIGHT << COUNT_SCALE_BITS >> guessed_bits);
    return fine_log2((total + GUESS_WEIGHT) << COUNT_SCALE_BITS) - fine_log2(share);
}

static uint16_t command_price(uint32_t symbol, uint32_t count, uint32_t total) {
    size_t price = price_of(count, total, guess_command_bits(symbol));
    if (brotli_insert_code_of(symbol) >= LONG_INSERT_CODE)
        price = size_min(price, LONG_INSERT_COMMAND_BITS_MAX * PRICE_OF_A_BIT);
    return (uint16_t)(price + command_extra_bits(symbol) * PRICE_OF_A_BIT);
}

static uint16_t distance_price(uint32_t symbol, uint32_t count, uint32_t total) {
    size_t price = price_of(count, total, guess_distance_bits(symbol));
    if (symbol == 0)
        price = size_min(price, LAST_DISTANCE_BITS_MAX * PRICE_OF_A_BIT);
    return (uint16_t)(price + distance_extra_bits(symbol) * PRICE_OF_A_BIT);
}

void prices_learn(struct prices *prices, const struct command *commands, size_t count) {
    uint16_t command_counts[BROTLI_COMMAND_SYMBOLS] = {0};
    uint16_t distance_counts[PRICED_DISTANCE_SYMBOLS] = {0};
    uint32_t studied = (uint32_t)size_min(count, COMMANDS_STUDIED);
    uint32_t distances = 0;
    prices->new_command = prices->new_distance = 0;
    for (size_t i = count - studied; i < count; i++) {
        bool has_distance = command_has_distance(&commands[i]);
        command_counts[commands[i].symbol]++;
        distance_counts[coded_distance_for(commands[i].distance_code, 0).symbol] += has_distance;
        distances += has_distance;
    }
    for (uint32_t symbol = 0; symbol < BROTLI_COMMAND_SYMBOLS; symbol++)
        prices->commands[symbol] = command_price(symbol, command_counts[symbol], studied);
    for (uint32_t symbol = 0; symbol < PRICED_DISTANCE_SYMBOLS; symbol++)
        prices->distances[symbol] = distance_price(symbol, distance_counts[symbol], distances);
}

/* Counts at most about `most` bytes, and returns how many. */
static uint32_t sample(uint32_t *counts, struct bytes text, size_t most) {
    /* An odd step, since the size of a record is often even. */
    size_t step = text.length / most | 1;
    uint32_t total = 0;
    for (size_t at = 0; at < text.length; at += step, total++)
        counts[text.data[at]]++;
    return total;
}

uint32_t prices_of_literals(const struct command *commands, size_t count, const uint8_t *end,
                            struct bytes coming) {
    uint32_t counts[BROTLI_LITERAL_SYMBOLS] = {0};
    uint32_t total = 0;
    size_t oldest = count - size_min(count, COMMANDS_STUDIED);
    for (size_t i = count; i-- > oldest && total < LITERALS_STUDIED_MAX;) {
        end -= commands[i].copy_length + commands[i].insert_length;
        total +=
            sample(counts, (struct bytes){end, commands[i].insert_length}, LITERALS_STUDIED_MIN);
    }
    bool is_guess = total < LITERALS_STUDIED_MIN;
    if (is_guess)
        total += sample(counts, coming, LITERALS_STUDIED_MAX);
    struct tally tally;
    huffman_tally(&tally, counts, BROTLI_LITERAL_SYMBOLS);
    /* Copies take the common bytes first, so those left of a text are about equally likely. */
    uint32_t bits =
        is_guess ? total * fine_log2(tally.used_count) / PRICE_OF_A_BIT : huffman_estimate(&tally);
    bits += tally.used_count * NEW_LITERAL_BITS;
    size_t mean = (size_t)bits * PRICE_OF_A_BIT / size_max(total, 1);
    return (uint32_t)size_max(mean, PRICE_OF_A_BIT) + LITERAL_SURCHARGE;
}
