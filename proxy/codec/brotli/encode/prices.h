/* What the parser expects literals, commands and distances to cost, in 256ths of a bit. */
#pragma once

#include "base/bytes.h"
#include "codec/brotli/encode/command.h"

enum {
    PRICE_OF_A_BIT = 256,
    /* For NPOSTFIX 0, and distances below 1 << 31. */
    PRICED_DISTANCE_SYMBOLS = BROTLI_RECENT_SYMBOLS + 60,
};

/* Each includes the symbol's extra bits. */
struct prices {
    uint16_t commands[BROTLI_COMMAND_SYMBOLS];
    uint16_t distances[PRICED_DISTANCE_SYMBOLS];
    /* On top, for the first use of a symbol: its part of the code's description. */
    uint16_t new_command;
    uint16_t new_distance;
};

/* For a meta-block so short that describing a symbol's code costs more than using it. */
void prices_guess_short(struct prices *prices);
/* For a meta-block of which `count` commands are known, which may be none. */
void prices_learn(struct prices *prices, const struct command *commands, size_t count);

/* The mean price of a literal, going by those of the last commands, which end at `end`. If they
 * have too few, it goes by `coming`, the text that is to be parsed. */
uint32_t prices_of_literals(const struct command *commands, size_t count, const uint8_t *end,
                            struct bytes coming);
