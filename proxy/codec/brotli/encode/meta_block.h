/* Writes commands as a compressed meta-block (RFC 7932 9.2), or text as an uncompressed one. */
#pragma once

#include "base/bytes.h"
#include "codec/brotli/encode/category.h"
#include "codec/brotli/encode/command.h"

enum {
    META_BLOCK_LITERALS_MAX = CLUSTERED_SYMBOLS_MAX,
    META_BLOCK_COMMANDS_MAX = 128 * 1024,
    /* What an uncompressed meta-block takes beyond its text. */
    META_BLOCK_HEAD_MAX = 5,
};

struct meta_block {
    struct bytes text; /* not empty; the two bytes before it can be read */
    const struct command *commands;
    size_t command_count;
    bool large_window;
    bool words_by_context; /* the context mode must then be UTF8 */
    bool last;
};

/* How a meta-block will be written. It is large, and only the part in use is ever touched. */
struct meta_block_plan {
    enum brotli_context_mode mode;
    uint32_t postfix_bits;
    struct category literals;
    struct category commands;
    struct category distances;
    uint32_t spare[CLUSTER_COUNTS_MAX];
    uint16_t literal_values[META_BLOCK_LITERALS_MAX];
    uint8_t literal_contexts[META_BLOCK_LITERALS_MAX];
    uint16_t command_values[META_BLOCK_COMMANDS_MAX];
    uint16_t distance_values[META_BLOCK_COMMANDS_MAX];
    uint8_t distance_contexts[META_BLOCK_COMMANDS_MAX];
};

/* Returns the most bytes that meta_block_write will take, or 0 if compressing is plainly futile. */
size_t meta_block_plan(struct meta_block_plan *plan, const struct meta_block *block);
void meta_block_write(struct bit_writer *writer, struct meta_block_plan *plan,
                      const struct meta_block *block);

/* The bits before the text of an uncompressed meta-block, without the padding. */
uint32_t meta_block_plain_head_bits(size_t length);
void meta_block_write_plain(struct bit_writer *writer, struct bytes text);
