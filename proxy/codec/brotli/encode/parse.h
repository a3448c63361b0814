/* Turns text into commands: decides where to search, and settles on the best path. */
#pragma once

#include "codec/brotli/encode/search.h"

enum { PARSE_PIECE_MAX = 64 * 1024 };

/* The meta-block that is being collected. It ends where the lookback does. */
struct draft {
    struct buffer commands; /* of struct command */
    uint32_t length;
    uint32_t literal_count;
    uint32_t trailing_literals; /* after the last command */
    struct recent_distances recent;
};

struct parser {
    struct prices short_prices;
    struct prices learned_prices;
    struct paths paths;
};

void parser_init(struct parser *parser);

/* Adds the last `count` bytes of the lookback to the draft, at most PARSE_PIECE_MAX. Without
 * memory, the draft's buffer is marked as failed. */
void parse_piece(struct parser *parser, struct search *search, uint32_t count, struct draft *draft);

static inline struct command *draft_commands(const struct draft *draft) {
    return (struct command *)draft->commands.data;
}

static inline size_t draft_command_count(const struct draft *draft) {
    return draft->commands.length / sizeof(struct command);
}
