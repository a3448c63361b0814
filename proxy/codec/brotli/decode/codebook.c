#include "codec/brotli/decode/codebook.h"

/* Enough for a short message, and less than a page, which the pool would have to map. */
enum { FIRST_TABLES_CAPACITY = 2000 };

/* What reading any field needs. */
struct reading {
    struct codebook *book;
    struct code_set *set;
    struct bit_reader *bits;
    struct allowance *allowance;
};

static enum step go_to(struct codebook *book, enum field field, enum category category) {
    book->field = field;
    book->category = category;
    book->index = 0;
    return STEP_DONE;
}

static enum step go_on(struct codebook *book) {
    return go_to(book, book->field + 1, book->category);
}

static enum step reserve_tables(struct codebook *book, struct allowance *allowance, size_t count) {
    if (book->tables_capacity - book->tables_used >= count)
        return STEP_DONE;
    size_t capacity = size_max(FIRST_TABLES_CAPACITY, 2 * book->tables_capacity);
    capacity = size_max(capacity, book->tables_used + count);
    size_t old_size = book->tables_capacity * sizeof *book->tables;
    void *block;
    enum step step = allowance_take(allowance, capacity * sizeof *book->tables, old_size, &block);
    if (step != STEP_DONE)
        return step;
    if (book->tables)
        memcpy(block, book->tables, book->tables_used * sizeof *book->tables);
    pool_give(allowance->pool, book->tables, old_size);
    book->tables = block;
    book->tables_capacity = capacity;
    return STEP_DONE;
}

static enum step read_code(const struct reading *in, struct alphabet alphabet, uint32_t *offset) {
    struct codebook *book = in->book;
    const struct code_lengths *code = &book->reader.code;
    enum step step = brotli_code_reader_read(&book->reader, in->bits, alphabet);
    if (step == STEP_DONE)
        step = reserve_tables(book, in->allowance, lookup_size_bound(code));
    if (step != STEP_DONE)
        return step;
    *offset = (uint32_t)book->tables_used;
    book->tables_used += brotli_lookup_build(code, LOOKUP_ROOT_BITS, book->tables + *offset);
    return STEP_DONE;
}

/* For a field that is one prefix code. */
static enum step read_code_field(const struct reading *in, unsigned symbols, uint32_t *offset) {
    enum step step = read_code(in, (struct alphabet){symbols, symbols}, offset);
    return step == STEP_DONE ? go_on(in->book) : step;
}

/* A number from 1 to 256. */
static unsigned take_count(struct bit_reader *bits) {
    if (!bits_take(bits, 1))
        return 1;
    unsigned extra_bits = (unsigned)bits_take(bits, 3);
    return 1 + (1U << extra_bits) + (unsigned)bits_take(bits, extra_bits);
}

static uint32_t take_block_length(const struct codebook *book, const struct code_set *set,
                                  struct bit_reader *bits) {
    struct brotli_range range =
        brotli_block_count_ranges[lookup_take(book->tables + set->count_code, bits)];
    return range.base + (uint32_t)bits_take(bits, range.extra_bits);
}

static enum step end_blocks(struct codebook *book) {
    if (book->category == CATEGORY_DISTANCES)
        return go_to(book, FIELD_DISTANCE_PARAMETERS, CATEGORY_LITERALS);
    return go_to(book, FIELD_TYPE_COUNT, book->category + 1);
}

static enum step read_type_count(const struct reading *in) {
    struct bit_reader trial = bits_try(in->bits);
    in->set->type_count = take_count(&trial);
    if (!bits_commit(in->bits, &trial))
        return STEP_NEEDS_INPUT;
    in->set->type = 0;
    in->set->previous_type = 1;
    in->set->block_left = BROTLI_META_BLOCK_MAX;
    in->set->code_count = in->set->type_count;
    return in->set->type_count > 1 ? go_on(in->book) : end_blocks(in->book);
}

static enum step read_first_count(const struct reading *in) {
    struct bit_reader trial = bits_try(in->bits);
    in->set->block_left = take_block_length(in->book, in->set, &trial);
    return bits_commit(in->bits, &trial) ? end_blocks(in->book) : STEP_NEEDS_INPUT;
}

static enum step read_distance_parameters(const struct reading *in) {
    struct bit_reader trial = bits_try(in->bits);
    in->book->postfix_bits = (unsigned)bits_take(&trial, 2);
    in->book->direct_distances = (unsigned)bits_take(&trial, 4) << in->book->postfix_bits;
    return bits_commit(in->bits, &trial) ? go_on(in->book) : STEP_NEEDS_INPUT;
}

static enum step read_context_modes(const struct reading *in) {
    struct codebook *book = in->book;
    for (; book->index < in->set->type_count; book->index++) {
        struct bit_reader trial = bits_try_few(in->bits, 2);
        book->context_modes[book->index] = (uint8_t)bits_take(&trial, 2);
        if (!bits_commit(in->bits, &trial))
            return STEP_NEEDS_INPUT;
    }
    return go_on(book);
}

static size_t map_size(const struct reading *in) {
    bool literals = in->book->category == CATEGORY_LITERALS;
    return (size_t)in->set->type_count * (literals ? BROTLI_CONTEXTS : BROTLI_DISTANCE_CONTEXTS);
}

static enum step end_map(struct codebook *book) {
    if (book->category == CATEGORY_LITERALS)
        return go_to(book, FIELD_CODE_COUNT, CATEGORY_DISTANCES);
    return go_to(book, FIELD_CODES, CATEGORY_LITERALS);
}

/* NTREES, and RLEMAX if a context map follows (7.3). */
static enum step read_code_count(const struct reading *in) {
    struct codebook *book = in->book;
    struct bit_reader trial = bits_try(in->bits);
    in->set->code_count = take_count(&trial);
    bool has_runs = in->set->code_count > 1 && bits_take(&trial, 1);
    book->longest_run = has_runs ? (unsigned)bits_take(&trial, 4) + 1 : 0;
    if (!bits_commit(in->bits, &trial))
        return STEP_NEEDS_INPUT;

    size_t entries = map_size(in) / sizeof *book->tables;
    enum step step = reserve_tables(book, in->allowance, entries);
    if (step != STEP_DONE)
        return step;
    in->set->context_map = (uint32_t)book->tables_used;
    book->tables_used += entries;
    memset(codebook_context_map(book, book->category), 0, map_size(in));
    return in->set->code_count > 1 ? go_on(book) : end_map(book);
}

static enum step read_map_entries(const struct reading *in) {
    struct codebook *book = in->book;
    uint8_t *map = codebook_context_map(book, book->category);
    size_t size = map_size(in);
    while (book->index < size) {
        struct bit_reader trial = bits_try(in->bits);
        unsigned symbol = lookup_take(book->tables + book->map_code, &trial);
        bool zeros = symbol <= book->longest_run;
        size_t count = zeros ? (1U << symbol) + bits_take(&trial, symbol) : 1;
        if (!bits_commit(in->bits, &trial))
            return STEP_NEEDS_INPUT;
        if (count > size - book->index)
            return FAULT_CONTEXT_MAP;
        if (!zeros)
            map[book->index] = (uint8_t)(symbol - book->longest_run);
        book->index += count;
    }
    return go_on(book);
}

static void undo_move_to_front(uint8_t *map, size_t size, unsigned code_count) {
    uint8_t order[BROTLI_BLOCK_TYPES_MAX] = {0};
    for (unsigned i = 0; i < code_count; i++)
        order[i] = (uint8_t)i;
    for (size_t i = 0; i < size; i++) {
        uint8_t place = map[i];
        map[i] = order[place];
        if (place > 0)
            memmove(order + 1, order, place);
        order[0] = map[i];
    }
}

static enum step read_map_order(const struct reading *in) {
    struct bit_reader trial = bits_try(in->bits);
    bool moved = bits_take(&trial, 1);
    if (!bits_commit(in->bits, &trial))
        return STEP_NEEDS_INPUT;
    if (moved)
        undo_move_to_front(codebook_context_map(in->book, in->book->category), map_size(in),
                           in->set->code_count);
    return end_map(in->book);
}

/* No symbol may be able to mean a distance above 2^63 - 4 (RFC 9841 6). */
static bool is_usable_distance(const struct codebook *book, unsigned symbol) {
    struct distance_range range = codebook_distance_range(book, symbol);
    if (range.extra_bits + book->postfix_bits > 61)
        return false;
    uint64_t most_extra = (((uint64_t)1 << range.extra_bits) - 1) << book->postfix_bits;
    return range.base + most_extra <= ((uint64_t)1 << 63) - 4;
}

static struct alphabet alphabet_of(const struct codebook *book) {
    if (book->category == CATEGORY_LITERALS)
        return (struct alphabet){BROTLI_LITERAL_SYMBOLS, BROTLI_LITERAL_SYMBOLS};
    if (book->category == CATEGORY_COMMANDS)
        return (struct alphabet){BROTLI_COMMAND_SYMBOLS, BROTLI_COMMAND_SYMBOLS};
    unsigned size =
        brotli_distance_symbols(book->postfix_bits, book->direct_distances, book->large_window);
    struct alphabet alphabet = {size, size};
    while (!is_usable_distance(book, alphabet.usable - 1))
        alphabet.usable--;
    return alphabet;
}

static enum step read_codes(const struct reading *in) {
    struct codebook *book = in->book;
    struct alphabet alphabet = alphabet_of(book);
    for (; book->index < in->set->code_count; book->index++) {
        enum step step = read_code(in, alphabet, &in->set->codes[book->index]);
        if (step != STEP_DONE)
            return step;
    }
    if (book->category == CATEGORY_DISTANCES)
        return go_on(book);
    return go_to(book, FIELD_CODES, book->category + 1);
}

static enum step read_field(const struct reading *in) {
    struct codebook *book = in->book;
    switch (book->field) {
    case FIELD_TYPE_COUNT:
        return read_type_count(in);
    case FIELD_TYPE_CODE:
        return read_code_field(in, in->set->type_count + 2, &in->set->type_code);
    case FIELD_COUNT_CODE:
        return read_code_field(in, BROTLI_BLOCK_COUNT_SYMBOLS, &in->set->count_code);
    case FIELD_FIRST_COUNT:
        return read_first_count(in);
    case FIELD_DISTANCE_PARAMETERS:
        return read_distance_parameters(in);
    case FIELD_CONTEXT_MODES:
        return read_context_modes(in);
    case FIELD_CODE_COUNT:
        return read_code_count(in);
    case FIELD_MAP_CODE:
        return read_code_field(in, in->set->code_count + book->longest_run, &book->map_code);
    case FIELD_MAP_ENTRIES:
        return read_map_entries(in);
    case FIELD_MAP_ORDER:
        return read_map_order(in);
    case FIELD_CODES:
        return read_codes(in);
    case FIELD_NONE:
        break;
    }
    return STEP_DONE;
}

void brotli_codebook_begin(struct codebook *book, bool large_window) {
    book->tables_used = 0;
    book->large_window = large_window;
    book->reader.stage = CODE_AT_START;
    go_to(book, FIELD_TYPE_COUNT, CATEGORY_LITERALS);
}

enum step brotli_codebook_read(struct codebook *book, struct bit_reader *bits,
                               struct allowance *allowance) {
    enum step step = STEP_DONE;
    while (step == STEP_DONE && book->field != FIELD_NONE)
        step = read_field(&(struct reading){book, &book->sets[book->category], bits, allowance});
    return step;
}

bool brotli_codebook_switch(struct codebook *book, enum category category,
                            struct bit_reader *bits) {
    struct code_set *set = &book->sets[category];
    /* Empty words let a meta-block have more commands than bytes. */
    if (set->type_count == 1) {
        set->block_left = BROTLI_META_BLOCK_MAX;
        return true;
    }
    struct bit_reader trial = bits_try(bits);
    unsigned symbol = lookup_take(book->tables + set->type_code, &trial);
    uint32_t length = take_block_length(book, set, &trial);
    if (!bits_commit(bits, &trial))
        return false;
    unsigned following = set->type + 1 < set->type_count ? set->type + 1 : 0;
    unsigned type = symbol == 0 ? set->previous_type : symbol == 1 ? following : symbol - 2;
    set->previous_type = set->type;
    set->type = type;
    set->block_left = length;
    return true;
}

void brotli_codebook_release(struct codebook *book, struct allowance *allowance) {
    allowance_give(allowance, book->tables, book->tables_capacity * sizeof *book->tables);
    book->tables = NULL;
    book->tables_capacity = 0;
}
