/* Packs bits into bytes, lowest first (RFC 1951 3.1.1). The caller has made room. */
#pragma once

#include "codec/common/word.h"

enum {
    /* The most that may be put between two flushes. */
    BITS_PER_FLUSH = 56,
    /* A flush stores a whole word, so it needs this much room after the last byte. */
    BIT_WRITER_SLACK = 8,
};

struct bit_writer {
    uint8_t *next;
    uint64_t pending;
    uint32_t pending_bits;
};

/* `value` fits in `count` bits. */
static inline void bits_put(struct bit_writer *writer, uint64_t value, uint32_t count) {
    writer->pending |= value << writer->pending_bits;
    writer->pending_bits += count;
}

/* Writes out the whole bytes. */
static inline void bits_flush(struct bit_writer *writer) {
    word_store(writer->next, writer->pending);
    writer->next += writer->pending_bits / 8;
    writer->pending >>= writer->pending_bits & ~7U;
    writer->pending_bits &= 7;
}

static inline void bits_write(struct bit_writer *writer, uint64_t value, uint32_t count) {
    bits_put(writer, value, count);
    bits_flush(writer);
}

/* Fills the last byte with zeros. */
static inline void bits_align(struct bit_writer *writer) {
    bits_write(writer, 0, -writer->pending_bits & 7);
}
