#include "codec/brotli/decode/code_reader.h"

enum { SIMPLE_CODE_MARK = 1, SIMPLE_SYMBOLS_MAX = 4 };

static enum step keep_simple_code(struct code_lengths *code, const unsigned *symbols,
                                  const uint8_t *lengths, size_t count, unsigned usable) {
    size_t by_rank[SIMPLE_SYMBOLS_MAX] = {0};
    for (size_t i = 0; i < count; i++) {
        if (symbols[i] >= usable)
            return FAULT_SYMBOL_RANGE;
        size_t rank = 0;
        for (size_t other = 0; other < count; other++) {
            if (other != i && symbols[other] == symbols[i])
                return FAULT_SYMBOL_TWICE;
            rank += symbols[other] < symbols[i];
        }
        by_rank[rank] = i;
    }
    code_lengths_clear(code);
    for (size_t rank = 0; rank < count; rank++)
        code_lengths_add(code, symbols[by_rank[rank]], lengths[by_rank[rank]]);
    return STEP_DONE;
}

/* `trial` has read the mark. */
static enum step read_simple_code(struct code_lengths *code, struct bit_reader *bits,
                                  struct bit_reader *trial, struct alphabet alphabet) {
    static const uint8_t shapes[][SIMPLE_SYMBOLS_MAX] = {
        {0}, {1, 1}, {1, 2, 2}, {2, 2, 2, 2}, {1, 2, 3, 3}};
    unsigned symbol_bits = 32 - (unsigned)__builtin_clz(alphabet.size - 1);
    size_t count = bits_take(trial, 2) + 1;
    unsigned symbols[SIMPLE_SYMBOLS_MAX];
    for (size_t i = 0; i < count; i++)
        symbols[i] = (unsigned)bits_take(trial, symbol_bits);
    size_t shape = count - 1 + (count == SIMPLE_SYMBOLS_MAX ? bits_take(trial, 1) : 0);
    if (!bits_commit(bits, trial))
        return STEP_NEEDS_INPUT;
    return keep_simple_code(code, symbols, shapes[shape], count, alphabet.usable);
}

/* The fixed code of 3.5, by the next four bits. */
static unsigned take_length_of_length(struct bit_reader *bits) {
    static const uint8_t values[16] = {0, 4, 3, 2, 0, 4, 3, 1, 0, 4, 3, 2, 0, 4, 3, 5};
    static const uint8_t widths[16] = {2, 2, 2, 3, 2, 2, 2, 4, 2, 2, 2, 3, 2, 2, 2, 4};
    uint64_t index = bits_peek(bits, 4);
    bits_drop(bits, widths[index]);
    return values[index];
}

static enum step read_length_code(struct code_reader *reader, struct bit_reader *bits,
                                  struct length_list *list) {
    while (list->index < BROTLI_CODE_LENGTH_SYMBOLS && list->space > 0) {
        struct bit_reader trial = bits_try_few(bits, 4);
        unsigned length = take_length_of_length(&trial);
        if (!bits_commit(bits, &trial))
            return STEP_NEEDS_INPUT;
        reader->length_code[brotli_code_length_order[list->index++]] = (uint8_t)length;
        list->space -= length > 0 ? 1 << BROTLI_CODE_LENGTH_BITS_MAX >> length : 0;
    }
    code_lengths_clear(&reader->code);
    for (unsigned symbol = 0; symbol < BROTLI_CODE_LENGTH_SYMBOLS; symbol++)
        if (reader->length_code[symbol] > 0)
            code_lengths_add(&reader->code, symbol, reader->length_code[symbol]);
    if (list->space != 0 && reader->code.used != 1)
        return list->space > 0 ? FAULT_CODE_INCOMPLETE : FAULT_CODE_OVERFULL;
    brotli_lookup_build(&reader->code, BROTLI_CODE_LENGTH_BITS_MAX, reader->length_table);

    code_lengths_clear(&reader->code);
    *list = (struct length_list){.space = 1 << BROTLI_CODE_BITS_MAX,
                                 .previous = BROTLI_FIRST_REPEATED_LENGTH};
    reader->stage = CODE_AT_LENGTHS;
    return STEP_DONE;
}

static inline void add_length(struct code_lengths *code, struct length_list *list,
                              unsigned length) {
    code_lengths_add(code, list->index++, length);
    list->space -= 1 << BROTLI_CODE_BITS_MAX >> length;
    list->previous = length;
}

/* A repeat that follows one of its kind does not add to the count but multiplies it. */
static unsigned count_repeats(struct length_list *list, unsigned symbol, unsigned extra_bits,
                              unsigned extra) {
    unsigned before = list->repeater == symbol ? list->repeated : 0;
    list->repeated = (before > 0 ? (before - 2) << extra_bits : 0) + 3 + extra;
    return list->repeated - before;
}

static enum step read_lengths(struct code_reader *reader, struct bit_reader *bits,
                              struct length_list *list, unsigned usable) {
    while (list->space > 0 && list->index < usable) {
        struct bit_reader trial = bits_try_few(bits, BROTLI_CODE_LENGTH_BITS_MAX + 3);
        unsigned symbol =
            lookup_take_with_root(reader->length_table, BROTLI_CODE_LENGTH_BITS_MAX, &trial);
        unsigned extra_bits = symbol < BROTLI_REPEAT_LENGTH ? 0 : symbol - BROTLI_REPEAT_LENGTH + 2;
        unsigned extra = (unsigned)bits_take(&trial, extra_bits);
        if (!bits_commit(bits, &trial))
            return STEP_NEEDS_INPUT;

        if (symbol == 0) {
            list->index++;
        } else if (symbol < BROTLI_REPEAT_LENGTH) {
            add_length(&reader->code, list, symbol);
        } else {
            unsigned count = count_repeats(list, symbol, extra_bits, extra);
            if (count > usable - list->index)
                return FAULT_SYMBOL_RANGE;
            for (; symbol == BROTLI_REPEAT_LENGTH && count > 0; count--)
                add_length(&reader->code, list, list->previous);
            list->index += count;
        }
        list->repeater = symbol;
    }
    if (list->space != 0)
        return list->space > 0 ? FAULT_CODE_INCOMPLETE : FAULT_CODE_OVERFULL;
    reader->stage = CODE_AT_START;
    return STEP_DONE;
}

enum step brotli_code_reader_read(struct code_reader *reader, struct bit_reader *bits,
                                  struct alphabet alphabet) {
    if (reader->stage == CODE_AT_START) {
        struct bit_reader trial = bits_try(bits);
        unsigned skipped = (unsigned)bits_take(&trial, 2);
        if (skipped == SIMPLE_CODE_MARK)
            return read_simple_code(&reader->code, bits, &trial, alphabet);
        if (!bits_commit(bits, &trial))
            return STEP_NEEDS_INPUT;
        memset(reader->length_code, 0, sizeof reader->length_code);
        reader->list =
            (struct length_list){.index = skipped, .space = 1 << BROTLI_CODE_LENGTH_BITS_MAX};
        reader->stage = CODE_AT_LENGTH_CODE;
    }
    /* Short messages spend most of their time here, and copies can stay in registers. */
    struct bit_reader own_bits = *bits;
    struct length_list list = reader->list;
    enum step step = STEP_DONE;
    if (reader->stage == CODE_AT_LENGTH_CODE)
        step = read_length_code(reader, &own_bits, &list);
    if (step == STEP_DONE)
        step = read_lengths(reader, &own_bits, &list, alphabet.usable);
    reader->list = list;
    *bits = own_bits;
    return step;
}
