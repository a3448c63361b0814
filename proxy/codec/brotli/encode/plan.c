#include "codec/brotli/encode/meta_block.h"

enum {
    /* With fewer, no choice is tried: it would not repay the time. */
    POSTFIX_COMMANDS_MIN = 512,
    MODE_LITERALS_MIN = 2048,
    /* Nor is one that has too few literals to learn from, for each byte value among them. */
    CONTEXT_LITERALS_PER_VALUE = 3,
    MODE_LITERALS_PER_VALUE = 32,
    /* The choices are made on the middle half, but on no more than this. */
    POSTFIX_SAMPLE = 4096,
    MODE_SAMPLE = 6 * 1024,
    NOISE_LITERALS_MIN = 1024,
    /* Among noise, fewer copied bytes cannot repay a compressed meta-block's header. */
    NOISE_COPIED_MIN = 16,
    /* Nor can a smaller share of them repay the time that writing it takes. */
    NOISE_BYTES_PER_COPIED = 256,
    /* Two codewords and three runs of extra bits. */
    COMMAND_BYTES_MAX = 14,
};

static void gather_literals(struct meta_block_plan *plan, const struct meta_block *block) {
    const uint8_t *text = block->text.data;
    uint32_t count = 0;
    for (size_t i = 0; i < block->command_count; i++) {
        for (uint32_t left = block->commands[i].insert_length; left > 0; left--)
            plan->literal_values[count++] = *text++;
        text += block->commands[i].copy_length;
    }
    plan->literals.symbols = (struct symbols){plan->literal_values, plan->literal_contexts, count,
                                              BROTLI_LITERAL_SYMBOLS, BROTLI_CONTEXTS};
}

/* For the literals from number `first` to `end`. */
static void gather_contexts(struct meta_block_plan *plan, const struct meta_block *block,
                            enum brotli_context_mode mode, uint32_t first, uint32_t end) {
    const uint8_t *text = block->text.data;
    uint32_t number = 0;
    for (const struct command *command = block->commands; number < end; command++) {
        uint32_t stop = (uint32_t)size_min(number + command->insert_length, end);
        for (uint32_t i = (uint32_t)size_max(number, first); i < stop; i++) {
            const uint8_t *literal = text + (i - number);
            plan->literal_contexts[i] = (uint8_t)brotli_context(mode, literal[-1], literal[-2]);
        }
        number += command->insert_length;
        text += command->insert_length + command->copy_length;
    }
}

static enum brotli_context_mode choose_mode(struct meta_block_plan *plan,
                                            const struct meta_block *block, uint32_t value_count) {
    enum brotli_context_mode best = BROTLI_CONTEXT_UTF8;
    struct symbols sample = plan->literals.symbols;
    if (block->words_by_context || sample.count < MODE_LITERALS_MIN ||
        sample.count < MODE_LITERALS_PER_VALUE * value_count)
        return best;
    uint32_t count = (uint32_t)size_min(sample.count / 2, MODE_SAMPLE);
    uint32_t first = (sample.count - count) / 2;
    sample.values += first;
    sample.contexts += first;
    sample.count = count;
    uint32_t fewest = UINT32_MAX;
    for (enum brotli_context_mode mode = 0; mode <= BROTLI_CONTEXT_SIGNED; mode++) {
        gather_contexts(plan, block, mode, first, first + count);
        uint32_t bits = clusters_estimate_apart(&sample, plan->spare);
        if (bits < fewest) {
            fewest = bits;
            best = mode;
        }
    }
    return best;
}

/* Returns the number of extra bits. */
static size_t gather_distances(struct meta_block_plan *plan, const struct meta_block *block,
                               uint32_t postfix_bits) {
    uint32_t count = 0;
    uint32_t highest = 1;
    size_t extra_bits = 0;
    for (size_t i = 0; i < block->command_count; i++) {
        const struct command *command = &block->commands[i];
        if (!command_has_distance(command))
            continue;
        struct coded_distance coded = coded_distance_for(command->distance_code, postfix_bits);
        plan->distance_values[count] = (uint16_t)coded.symbol;
        plan->distance_contexts[count++] =
            (uint8_t)brotli_distance_context(command_written_length(command));
        highest = coded.symbol > highest ? coded.symbol : highest;
        extra_bits += coded.extra_bits;
    }
    plan->distances.symbols = (struct symbols){plan->distance_values, plan->distance_contexts,
                                               count, highest + 1, BROTLI_DISTANCE_CONTEXTS};
    return extra_bits;
}

static uint32_t farthest_distance(const struct meta_block *block) {
    uint32_t code = DISTANCE_CODE_OFFSET;
    for (size_t i = 0; i < block->command_count; i++)
        code = (uint32_t)size_max(code, block->commands[i].distance_code);
    return code - DISTANCE_CODE_OFFSET;
}

/* Postfix bits pay where distances are multiples of a record's size. The farthest need them. */
static uint32_t choose_postfix_bits(struct meta_block_plan *plan, const struct meta_block *block) {
    uint32_t farthest = farthest_distance(block);
    uint32_t best = 0;
    while (farthest > distance_limit(best, block->large_window))
        best++;
    if (block->command_count < POSTFIX_COMMANDS_MIN)
        return best;
    struct meta_block sample = *block;
    sample.command_count = size_min(block->command_count / 2, POSTFIX_SAMPLE);
    sample.commands += (block->command_count - sample.command_count) / 2;
    size_t fewest = SIZE_MAX;
    for (uint32_t postfix_bits = best; postfix_bits <= POSTFIX_BITS_MAX; postfix_bits++) {
        size_t bits = gather_distances(plan, &sample, postfix_bits);
        /* The estimate is a little kind to larger alphabets. */
        bits += clusters_estimate_apart(&plan->distances.symbols, plan->spare) * 65 / 64;
        if (bits < fewest) {
            fewest = bits;
            best = postfix_bits;
        }
    }
    return best;
}

/* Whether a code would save the literals less than 1 part in 128, after a bit for each symbol. */
static bool is_flat(const struct tally *tally, uint32_t count) {
    return huffman_estimate(tally) + BROTLI_LITERAL_SYMBOLS > 8 * count - 8 * count / 128;
}

/* Values that drift are flat as a whole too, but a stretch of them is not. */
static bool is_noise(const struct symbols *literals, const struct tally *whole) {
    if (literals->count < NOISE_LITERALS_MIN || !is_flat(whole, literals->count))
        return false;
    const uint16_t *values = literals->values + (literals->count - NOISE_LITERALS_MIN) / 2;
    uint32_t counts[BROTLI_LITERAL_SYMBOLS] = {0};
    for (uint32_t i = 0; i < NOISE_LITERALS_MIN; i++)
        counts[values[i]]++;
    struct tally stretch;
    huffman_tally(&stretch, counts, BROTLI_LITERAL_SYMBOLS);
    return is_flat(&stretch, NOISE_LITERALS_MIN);
}

/* False if the text is noise, of which next to nothing is copied. */
static bool plan_literals(struct meta_block_plan *plan, const struct meta_block *block) {
    struct category *literals = &plan->literals;
    gather_literals(plan, block);
    uint32_t count = literals->symbols.count;
    struct tally tally;
    clusters_find_one(&literals->clusters, &literals->symbols);
    huffman_tally(&tally, literals->clusters.counts, BROTLI_LITERAL_SYMBOLS);
    bool noise = is_noise(&literals->symbols, &tally);
    if (noise || count < CONTEXT_SYMBOLS_MIN ||
        count < CONTEXT_LITERALS_PER_VALUE * tally.used_count) {
        plan->mode = BROTLI_CONTEXT_UTF8;
        memset(plan->literal_contexts, 0, count);
    } else {
        plan->mode = choose_mode(plan, block, tally.used_count);
        gather_contexts(plan, block, plan->mode, 0, count);
        clusters_find(&literals->clusters, &literals->symbols, plan->spare);
    }
    return !noise ||
           block->text.length - count >= NOISE_COPIED_MIN + count / NOISE_BYTES_PER_COPIED;
}

size_t meta_block_plan(struct meta_block_plan *plan, const struct meta_block *block) {
    const struct category *literals = &plan->literals;
    if (!plan_literals(plan, block))
        return 0;

    for (size_t i = 0; i < block->command_count; i++)
        plan->command_values[i] = block->commands[i].symbol;
    plan->commands.symbols = (struct symbols){
        plan->command_values, NULL, (uint32_t)block->command_count, BROTLI_COMMAND_SYMBOLS, 1};
    clusters_find(&plan->commands.clusters, &plan->commands.symbols, plan->spare);

    plan->postfix_bits = choose_postfix_bits(plan, block);
    gather_distances(plan, block, plan->postfix_bits);
    clusters_find(&plan->distances.clusters, &plan->distances.symbols, plan->spare);

    return category_overhead_max(literals) + category_overhead_max(&plan->commands) +
           category_overhead_max(&plan->distances) + 2 * (size_t)literals->symbols.count +
           COMMAND_BYTES_MAX * block->command_count;
}
