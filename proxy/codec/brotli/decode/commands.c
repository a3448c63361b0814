#include "codec/brotli/decode/commands.h"

/* A run's address must not leave its function, or the compiler keeps it in memory and reloads it
 * after every byte of output. */
#define INLINE static inline __attribute__((always_inline))

enum {
    /* With its symbol this fills a unit. More would mean a distance of over 4 TiB. */
    DISTANCE_EXTRA_BITS_MAX = UNIT_BITS - BROTLI_CODE_BITS_MAX,
    LENGTH_EXTRA_BITS_MAX = 24,
};

struct run {
    struct bit_reader bits;
    struct command command;
    uint8_t *at;
    uint8_t *stop;
    struct meta_block *block;
    struct past *past;
};

static void choose_codes(struct meta_block *block, enum category category) {
    const struct codebook *book = &block->book;
    size_t type = book->sets[category].type;
    if (category == CATEGORY_COMMANDS) {
        block->command_code = codebook_code(book, category, type);
    } else if (category == CATEGORY_DISTANCES) {
        const uint8_t *map = codebook_context_map(book, category) + type * BROTLI_DISTANCE_CONTEXTS;
        for (size_t context = 0; context < BROTLI_DISTANCE_CONTEXTS; context++)
            block->distance_codes[context] = codebook_code(book, category, map[context]);
    } else {
        const uint8_t *map = codebook_context_map(book, category) + type * BROTLI_CONTEXTS;
        bool uniform = memcmp(map, map + 1, BROTLI_CONTEXTS - 1) == 0;
        block->sole_literal_code = uniform ? codebook_code(book, category, map[0]) : NULL;
        block->literal_map = map;
        block->context_mode = book->context_modes[type];
    }
}

/* Makes sure that the category's block has a symbol left. False if that needs input. */
INLINE bool enter_block(struct run *run, enum category category) {
    if (__builtin_expect(run->block->book.sets[category].block_left > 0, true))
        return true;
    struct bit_reader bits = run->bits;
    bool switched = brotli_codebook_switch(&run->block->book, category, &bits);
    run->bits = bits;
    choose_codes(run->block, category);
    return switched;
}

INLINE size_t room_of(const struct run *run) {
    return (size_t)(run->stop - run->at);
}

INLINE bool claim(struct command *command, size_t count) {
    if (count > command->unclaimed)
        return false;
    command->unclaimed -= (uint32_t)count;
    return true;
}

INLINE enum step read_symbol(struct run *run) {
    if (!enter_block(run, CATEGORY_COMMANDS))
        return STEP_NEEDS_INPUT;
    struct command *command = &run->command;
    struct bit_reader trial = bits_try(&run->bits);
    command->symbol = lookup_take(run->block->command_code, &trial);
    struct brotli_range range = brotli_insert_ranges[brotli_insert_code_of(command->symbol)];
    command->insert_left = range.base + (uint32_t)bits_take(&trial, range.extra_bits);
    if (!bits_commit(&run->bits, &trial))
        return STEP_NEEDS_INPUT;
    run->block->book.sets[CATEGORY_COMMANDS].block_left--;
    command->phase = PHASE_COPY_LENGTH;
    return claim(command, command->insert_left) ? STEP_DONE : FAULT_META_BLOCK_LENGTH;
}

INLINE enum step read_copy_length(struct run *run) {
    struct command *command = &run->command;
    struct brotli_range range = brotli_copy_ranges[brotli_copy_code_of(command->symbol)];
    struct bit_reader trial = bits_try_few(&run->bits, LENGTH_EXTRA_BITS_MAX);
    command->copy_left = range.base + (uint32_t)bits_take(&trial, range.extra_bits);
    if (!bits_commit(&run->bits, &trial))
        return STEP_NEEDS_INPUT;
    command->phase = PHASE_LITERALS;
    return STEP_DONE;
}

/* These two write literals up to `end`, or as far as the input goes. */
INLINE void write_plain_literals(struct run *run, const uint8_t *end) {
    const uint16_t *code = run->block->sole_literal_code;
    while (run->at < end) {
        struct bit_reader trial = bits_try_few(&run->bits, BROTLI_CODE_BITS_MAX);
        unsigned literal = lookup_take(code, &trial);
        if (!bits_commit(&run->bits, &trial))
            return;
        *run->at++ = (uint8_t)literal;
    }
}

INLINE void write_literals_in_context(struct run *run, const uint8_t *end) {
    const struct meta_block *block = run->block;
    enum brotli_context_mode mode = block->context_mode;
    uint8_t last = ring_recent_byte(&run->past->ring, run->at, 1);
    uint8_t before_last = ring_recent_byte(&run->past->ring, run->at, 2);
    while (run->at < end) {
        uint8_t index = block->literal_map[brotli_context(mode, last, before_last)];
        struct bit_reader trial = bits_try_few(&run->bits, BROTLI_CODE_BITS_MAX);
        before_last = last;
        last = (uint8_t)lookup_take(codebook_code(&block->book, CATEGORY_LITERALS, index), &trial);
        if (!bits_commit(&run->bits, &trial))
            return;
        *run->at++ = last;
    }
}

INLINE enum step write_literals(struct run *run) {
    struct command *command = &run->command;
    uint32_t *block_left = &run->block->book.sets[CATEGORY_LITERALS].block_left;
    while (command->insert_left > 0) {
        if (room_of(run) == 0)
            return STEP_NEEDS_ROOM;
        if (!enter_block(run, CATEGORY_LITERALS))
            return STEP_NEEDS_INPUT;
        uint8_t *start = run->at;
        uint8_t *end = start + size_min(size_min(command->insert_left, *block_left), room_of(run));
        if (run->block->sole_literal_code)
            write_plain_literals(run, end);
        else
            write_literals_in_context(run, end);
        command->insert_left -= (uint32_t)(run->at - start);
        *block_left -= (uint32_t)(run->at - start);
        if (run->at < end)
            return STEP_NEEDS_INPUT;
    }
    /* A meta-block that ends with literals ignores its last copy. */
    command->phase = command->unclaimed > 0 ? PHASE_DISTANCE : PHASE_SYMBOL;
    return STEP_DONE;
}

/* Gives 0 for a distance that is not positive, and the largest number for one beyond all memory. */
INLINE uint64_t take_distance(const struct run *run, unsigned symbol, struct bit_reader *bits) {
    const struct codebook *book = &run->block->book;
    if (symbol < BROTLI_RECENT_SYMBOLS) {
        struct brotli_recent_symbol recent = brotli_recent_symbols[symbol];
        int64_t distance = (int64_t)run->past->distances[recent.age] + recent.change;
        return distance > 0 ? (uint64_t)distance : 0;
    }
    if (symbol < BROTLI_RECENT_SYMBOLS + book->direct_distances)
        return symbol - BROTLI_RECENT_SYMBOLS + 1;
    struct distance_range range = codebook_distance_range(book, symbol);
    if (range.extra_bits > DISTANCE_EXTRA_BITS_MAX)
        return UINT64_MAX;
    return range.base + (bits_take(bits, range.extra_bits) << book->postfix_bits);
}

/* Puts the transformed word in `block->word`. False if the id names none. */
static bool fetch_word(struct meta_block *block, const struct past *past, const uint8_t *at,
                       size_t length, uint64_t id) {
    unsigned context = 0;
    if (past->dictionary->by_context)
        context = brotli_context(block->context_mode, ring_recent_byte(&past->ring, at, 1),
                                 ring_recent_byte(&past->ring, at, 2));
    struct bytes word;
    struct brotli_transform transform;
    if (!brotli_dictionary_find_word(past->dictionary, context, length, id, &word, &transform))
        return false;
    block->word_length = brotli_transform_apply(&transform, word, block->word);
    return true;
}

INLINE enum step begin_word(struct run *run, uint64_t id, bool took_bits) {
    struct command *command = &run->command;
    if (!fetch_word(run->block, run->past, run->at, command->copy_left, id))
        return FAULT_DISTANCE_TOO_FAR;
    command->copy_left = (uint32_t)run->block->word_length;
    /* A command that neither reads nor writes could repeat for ever. */
    if (command->copy_left == 0 && !took_bits)
        return FAULT_EMPTY_WORD;
    command->phase = PHASE_WORD;
    return claim(command, command->copy_left) ? STEP_DONE : FAULT_META_BLOCK_LENGTH;
}

INLINE void remember_distance(struct past *past, uint64_t distance) {
    past->distances[3] = past->distances[2];
    past->distances[2] = past->distances[1];
    past->distances[1] = past->distances[0];
    past->distances[0] = distance;
}

/* Finds what the distance points at (RFC 9841 3.2). */
INLINE enum step begin_copy(struct run *run, unsigned symbol, bool took_bits) {
    struct command *command = &run->command;
    struct past *past = run->past;
    uint64_t written = past->ring.earlier + (uint64_t)(run->at - past->ring.data);
    uint64_t reach = written < past->window_size ? written : past->window_size;
    command->phase = PHASE_WINDOW;
    if (command->distance > reach) {
        uint64_t beyond = command->distance - reach;
        if (beyond > past->dictionary->prefix_length)
            return begin_word(run, beyond - past->dictionary->prefix_length - 1, took_bits);
        run->block->prefix_left = beyond;
        command->phase = PHASE_PREFIX;
    }
    if (symbol != 0)
        remember_distance(past, command->distance);
    return claim(command, command->copy_left) ? STEP_DONE : FAULT_META_BLOCK_LENGTH;
}

INLINE enum step read_distance(struct run *run) {
    struct command *command = &run->command;
    unsigned symbol = 0;
    bool took_bits = false;
    command->distance = run->past->distances[0];
    if (command->symbol >= BROTLI_FIRST_COMMAND_WITH_DISTANCE) {
        if (!enter_block(run, CATEGORY_DISTANCES))
            return STEP_NEEDS_INPUT;
        unsigned context = brotli_distance_context(command->copy_left);
        struct bit_reader trial = bits_try(&run->bits);
        symbol = lookup_take(run->block->distance_codes[context], &trial);
        command->distance = take_distance(run, symbol, &trial);
        took_bits = trial.count < run->bits.count;
        if (!bits_commit(&run->bits, &trial))
            return STEP_NEEDS_INPUT;
        run->block->book.sets[CATEGORY_DISTANCES].block_left--;
        if (command->distance == 0)
            return FAULT_DISTANCE_NOT_POSITIVE;
    }
    return begin_copy(run, symbol, took_bits);
}

/* Writes as much of the copy as `source` and the room allow, and returns how much. */
INLINE size_t write_bytes(struct run *run, struct bytes source) {
    size_t count = size_min(size_min(source.length, run->command.copy_left), room_of(run));
    memcpy(run->at, source.data, count);
    run->at += count;
    run->command.copy_left -= (uint32_t)count;
    return count;
}

INLINE enum step end_copy(struct command *command) {
    if (command->copy_left > 0)
        return STEP_NEEDS_ROOM;
    command->phase = PHASE_SYMBOL;
    return STEP_DONE;
}

INLINE enum step write_word(struct run *run) {
    size_t left = run->command.copy_left;
    write_bytes(run, (struct bytes){run->block->word + run->block->word_length - left, left});
    return end_copy(&run->command);
}

/* From `left` bytes before the end of all prefixes to the end of the one that is there. */
static struct bytes prefix_piece(const struct brotli_dictionary *dictionary, size_t left) {
    const struct bytes *prefix = &dictionary->prefixes[dictionary->prefix_count - 1];
    for (; left > prefix->length; prefix--)
        left -= prefix->length;
    return (struct bytes){prefix->data + prefix->length - left, left};
}

INLINE enum step write_from_prefixes(struct run *run) {
    struct command *command = &run->command;
    size_t *left = &run->block->prefix_left;
    /* A copy that runs on into a full window reads its oldest bytes only after the prefix's, so
     * the ring must keep more than a window. */
    struct ring *ring = &run->past->ring;
    if (command->copy_left > *left && command->distance > ring->longest) {
        ring->longest = command->distance;
        return STEP_NEEDS_ROOM;
    }
    while (command->copy_left > 0 && *left > 0 && room_of(run) > 0)
        *left -= write_bytes(run, prefix_piece(run->past->dictionary, *left));
    if (command->copy_left == 0 || *left > 0)
        return end_copy(command);
    command->phase = PHASE_WINDOW;
    return STEP_DONE;
}

INLINE enum step write_from_window(struct run *run) {
    struct command *command = &run->command;
    size_t count = size_min(command->copy_left, room_of(run));
    ring_copy(&run->past->ring, run->at, command->distance, count);
    run->at += count;
    command->copy_left -= (uint32_t)count;
    return end_copy(command);
}

/* Each phase names the next, so a command passes straight through, and may also resume anywhere. */
INLINE enum step run_command(struct run *run) {
    const enum phase *phase = &run->command.phase;
    enum step step = STEP_DONE;
    if (*phase == PHASE_SYMBOL)
        step = read_symbol(run);
    if (step == STEP_DONE && *phase == PHASE_COPY_LENGTH)
        step = read_copy_length(run);
    if (step == STEP_DONE && *phase == PHASE_LITERALS)
        step = write_literals(run);
    if (step == STEP_DONE && *phase == PHASE_DISTANCE)
        step = read_distance(run);
    if (step == STEP_DONE && *phase == PHASE_WORD)
        step = write_word(run);
    if (step == STEP_DONE && *phase == PHASE_PREFIX)
        step = write_from_prefixes(run);
    if (step == STEP_DONE && *phase == PHASE_WINDOW)
        step = write_from_window(run);
    return step;
}

void brotli_commands_begin(struct meta_block *block, uint32_t length) {
    block->command = (struct command){.phase = PHASE_SYMBOL, .unclaimed = length};
    for (enum category category = 0; category < CATEGORIES; category++)
        choose_codes(block, category);
}

enum step brotli_commands_run(struct meta_block *block, struct past *past, struct bit_reader *bits,
                              size_t room) {
    uint8_t *at = past->ring.data + past->ring.position;
    struct run run = {*bits, block->command, at, at + room, block, past};
    enum step step;
    do
        step = run_command(&run);
    while (step == STEP_DONE && run.command.unclaimed > 0);
    *bits = run.bits;
    block->command = run.command;
    past->ring.position = (size_t)(run.at - past->ring.data);
    return step;
}
