/* Chooses a prefix code and writes its description (RFC 7932 3.4, 3.5). In a short meta-block the
 * description costs as much as the symbols, so it is their sum that is kept small. */
#pragma once

#include "codec/common/bit_writer.h"
#include "codec/common/huffman.h"

/* No description is longer than this many bytes, plus one for each symbol of the alphabet. */
enum { PREFIX_CODE_HEAD_MAX = 16 };

/* Fills `code` for each symbol that has a count. Only the first `counted` symbols, at most
 * HUFFMAN_SYMBOLS_MAX, can have one. */
void prefix_code_write(struct bit_writer *writer, const uint32_t *counts, uint32_t counted,
                       uint32_t alphabet_size, struct codeword *code);

static inline void codeword_write(struct bit_writer *writer, struct codeword word) {
    bits_write(writer, word.bits, word.length);
}
