/* Finds the matches in a piece of a message. */
#pragma once

#include "base/cpu.h"
#include "codec/deflate/fast/block.h"
#include "codec/deflate/fast/history.h"

enum {
    /* The last bytes of the history are repeated before the text, so that a run of zeros or of
     * another short pattern can go on from one message into the next. */
    PARSE_OVERLAP = 8,
    /* The parser reads this far past the two, and so never has to stop short. */
    PARSE_MARGIN = 32,
};

enum effort {
    EFFORT_THOROUGH, /* also looks for matches of three bytes */
    EFFORT_BRISK,
    EFFORT_SKIM, /* takes long steps, for text that is probably noise */
};

/* The piece stays outside the ring while it is parsed, so one that turns out not to be worth
 * compressing has overwritten nothing. A match lies either in the ring or in the piece. */
struct parser {
    const uint8_t *text; /* with the overlap, and a margin of zeros on each side */
    uint32_t length;
    /* Its index is written to. Without text of its own it still needs a ring to read from. */
    struct history history;
    uint32_t reach;        /* the longest distance: a power of two */
    uint32_t literal_bits; /* what a literal is expected to cost; at most 8 */
    enum effort effort;
};

/* Fills `block` from the text at `start`, until either runs out. */
typedef void parse_function(const struct parser *parser, uint32_t start, struct block *block);

/* Every level finds the same matches. */
parse_function *parse_function_for(enum cpu_level cpu);
