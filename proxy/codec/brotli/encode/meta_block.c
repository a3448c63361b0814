#include "codec/brotli/encode/meta_block.h"

static uint32_t nibbles_for(size_t length) {
    return 4 + (length > 1 << 16) + (length > 1 << 20);
}

static void write_length(struct bit_writer *writer, size_t length) {
    bits_write(writer, nibbles_for(length) - 4, 2);
    bits_write(writer, length - 1, 4 * nibbles_for(length));
}

uint32_t meta_block_plain_head_bits(size_t length) {
    return 4 + 4 * nibbles_for(length);
}

void meta_block_write_plain(struct bit_writer *writer, struct bytes text) {
    bits_write(writer, 0, 1); /* ISLAST */
    write_length(writer, text.length);
    bits_write(writer, 1, 1); /* ISUNCOMPRESSED */
    bits_align(writer);
    memcpy(writer->next, text.data, text.length);
    writer->next += text.length;
}

static void write_header(struct bit_writer *writer, struct meta_block_plan *plan,
                         const struct meta_block *block) {
    bits_write(writer, block->last, block->last ? 2 : 1); /* ISLAST, ISLASTEMPTY */
    write_length(writer, block->text.length);
    if (!block->last)
        bits_write(writer, 0, 1); /* ISUNCOMPRESSED */
    category_write_types(writer, &plan->literals);
    category_write_types(writer, &plan->commands);
    category_write_types(writer, &plan->distances);
    bits_write(writer, plan->postfix_bits, 6); /* and NDIRECT */
    for (uint32_t type = 0; type < plan->literals.clusters.type_count; type++)
        bits_write(writer, plan->mode, 2);
    category_write_map(writer, &plan->literals);
    category_write_map(writer, &plan->distances);
    category_write_codes(writer, &plan->literals, BROTLI_LITERAL_SYMBOLS);
    category_write_codes(writer, &plan->commands, BROTLI_COMMAND_SYMBOLS);
    category_write_codes(writer, &plan->distances,
                         brotli_distance_symbols(plan->postfix_bits, 0, block->large_window));
}

static inline void write_lengths(struct bit_writer *writer, const struct command *command) {
    struct brotli_range insert = brotli_insert_ranges[brotli_insert_code_of(command->symbol)];
    struct brotli_range copy = brotli_copy_ranges[brotli_copy_code_of(command->symbol)];
    uint32_t copy_length = command_written_length(command);
    bits_put(writer, command->insert_length - insert.base, insert.extra_bits);
    bits_write(writer, copy_length > 0 ? copy_length - copy.base : 0, copy.extra_bits);
}

void meta_block_write(struct bit_writer *writer, struct meta_block_plan *plan,
                      const struct meta_block *block) {
    write_header(writer, plan, block);
    struct bit_writer own = *writer;
    size_t literal = 0;
    size_t distance = 0;
    for (size_t i = 0; i < block->command_count; i++) {
        const struct command *command = &block->commands[i];
        codeword_write(&own, category_next(&own, &plan->commands, 0, command->symbol));
        write_lengths(&own, command);
        for (size_t end = literal + command->insert_length; literal < end; literal++)
            codeword_write(&own,
                           category_next(&own, &plan->literals, plan->literal_contexts[literal],
                                         plan->literal_values[literal]));
        if (!command_has_distance(command))
            continue;
        struct coded_distance coded =
            coded_distance_for(command->distance_code, plan->postfix_bits);
        codeword_write(&own, category_next(&own, &plan->distances,
                                           plan->distance_contexts[distance++], coded.symbol));
        bits_write(&own, coded.extra, coded.extra_bits);
    }
    *writer = own;
}
