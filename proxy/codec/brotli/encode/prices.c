#include "codec/brotli/encode/prices.h"

enum {
    /* Prices follow this many of the last commands. */
    COMMANDS_STUDIED = 2048,
    /* A guess counts for as much as this many commands. */
    GUESS_WEIGHT = 64,
    /* Counts are scaled by this, so that a guess can be a fraction of one. */
    COUNT_SCALE_BITS = 10,
    LITERALS_SAMPLED = 4096,
};

static uint32_t command_extra_bits(uint32_t symbol) {
    return brotli_insert_ranges[brotli_insert_code_of(symbol)].extra_bits +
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
    for (uint32_t symbol = 0; symbol < BROTLI_COMMAND_SYMBOLS; symbol++)
        prices->commands[symbol] = (uint16_t)((10 + command_extra_bits(symbol)) * PRICE_OF_A_BIT);
    for (uint32_t symbol = 0; symbol < PRICED_DISTANCE_SYMBOLS; symbol++)
        prices->distances[symbol] =
            (uint16_t)(((symbol < 16 ? 6 : 6) + distance_extra_bits(symbol)) * PRICE_OF_A_BIT);
}

static uint16_t price_of(uint32_t count, uint32_t total, uint32_t guessed_bits,
                         uint32_t extra_bits) {
    uint32_t share =
        (count << COUNT_SCALE_BITS) + (GUESS_WEIGHT << COUNT_SCALE_BITS >> guessed_bits);
    uint32_t price = fine_log2((total + GUESS_WEIGHT) << COUNT_SCALE_BITS) - fine_log2(share);
    return (uint16_t)(price + extra_bits * PRICE_OF_A_BIT);
}

void prices_learn(struct prices *prices, const struct command *commands, size_t count) {
    uint16_t command_counts[BROTLI_COMMAND_SYMBOLS] = {0};
    uint16_t distance_counts[PRICED_DISTANCE_SYMBOLS] = {0};
    uint32_t studied = (uint32_t)size_min(count, COMMANDS_STUDIED);
    uint32_t distances = 0;
    for (size_t i = count - studied; i < count; i++) {
        bool has_distance = command_has_distance(&commands[i]);
        command_counts[commands[i].symbol]++;
        distance_counts[coded_distance_for(commands[i].distance_code, 0).symbol] += has_distance;
        distances += has_distance;
    }
    for (uint32_t symbol = 0; symbol < BROTLI_COMMAND_SYMBOLS; symbol++)
        prices->commands[symbol] = price_of(command_counts[symbol], studied,
                                            guess_command_bits(symbol), command_extra_bits(symbol));
    for (uint32_t symbol = 0; symbol < PRICED_DISTANCE_SYMBOLS; symbol++)
        prices->distances[symbol] =
            price_of(distance_counts[symbol], distances, guess_distance_bits(symbol),
                     distance_extra_bits(symbol));
}

/* A byte's share of the text stands in for its share of the literals, which are not known yet. */
void prices_sum_literals(struct bytes text, int32_t *sums) {
    uint16_t counts[BROTLI_LITERAL_SYMBOLS] = {0};
    uint16_t prices[BROTLI_LITERAL_SYMBOLS];
    uint8_t seen[BROTLI_LITERAL_SYMBOLS + 1];
    uint32_t seen_count = 0;
    uint32_t total = 0;
    /* Seven is the step, since records seldom have a multiple of it as their size. */
    size_t step = text.length > 4 * LITERALS_SAMPLED ? 7 : 1;
    for (size_t at = 0; at < text.length; at += step, total++) {
        seen[seen_count] = text.data[at];
        seen_count += counts[text.data[at]]++ == 0;
    }
    uint32_t whole = fine_log2(total);
    for (uint32_t byte = 0; byte < BROTLI_LITERAL_SYMBOLS; byte++)
        prices[byte] = (uint16_t)whole;
    for (uint32_t i = 0; i < seen_count; i++) {
        uint32_t count = counts[seen[i]];
        uint32_t price = ((whole - fine_log2(count)) * 12 + 5 * 256 * (16 - 12)) / 16 +
                         2 * PRICE_OF_A_BIT / count + 0;
        prices[seen[i]] = (uint16_t)price;
    }
    int32_t sum = sums[0] = 0;
    for (size_t at = 0; at < text.length; at++)
        sums[at + 1] = sum += prices[text.data[at]];
}
