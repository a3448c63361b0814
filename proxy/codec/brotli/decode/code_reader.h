/* Reads the description of a prefix code (RFC 7932 3.4 and 3.5). */
#pragma once

#include "codec/brotli/decode/lookup.h"
#include "codec/brotli/decode/step.h"

struct alphabet {
    unsigned size;
    unsigned usable; /* less than `size` only for the distances of a large window */
};

enum code_stage {
    CODE_AT_START,
    CODE_AT_LENGTH_CODE, /* the code in which the lengths are written */
    CODE_AT_LENGTHS,
};

/* How far a list of code lengths has come. */
struct length_list {
    unsigned index;
    int space;         /* what the lengths so far leave of a complete code */
    unsigned previous; /* the last length that was not 0 */
    unsigned repeater; /* the last symbol */
    unsigned repeated; /* how many lengths it and its like before it stood for */
};

struct code_reader {
    enum code_stage stage;
    struct length_list list;
    uint8_t length_code[BROTLI_CODE_LENGTH_SYMBOLS];
    uint16_t length_table[1 << BROTLI_CODE_LENGTH_BITS_MAX];
    struct code_lengths code;
};

/* When it is done, `reader->code` holds the code and the reader is at its start again. */
enum step brotli_code_reader_read(struct code_reader *reader, struct bit_reader *bits,
                                  struct alphabet alphabet);
