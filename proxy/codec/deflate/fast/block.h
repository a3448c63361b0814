/* Writes parsed text as a DEFLATE block of whichever type is shortest. None has BFINAL. */
#pragma once

#include "base/bytes.h"
#include "codec/deflate/fast/codes.h"

enum {
    /* Enough to make a header's cost small, few enough that codes follow changes in the text. */
    BLOCK_SEQUENCES_MAX = 4096,
    /* A literal in the fixed code. */
    FIXED_LITERAL_BITS = 8,
};

/* Some literals, then a match. */
struct sequence {
    uint32_t literal_count;
    uint16_t length;
    uint16_t distance;
};

/* The text that remains after the last sequence is literals too. */
struct block {
    struct bytes text; /* at most 64 KiB; two more bytes are read */
    uint32_t literal_count;
    uint32_t sequence_count;
    struct sequence sequences[BLOCK_SEQUENCES_MAX];
};

/* What a stream's last blocks suggest about its next. */
struct forecast {
    uint8_t literal_bits; /* at most FIXED_LITERAL_BITS */
    uint8_t size_percent; /* output against input, as a moving average */
    uint8_t doubt_bits;   /* what a dynamic code must promise beyond its header to be tried */
};

/* Such text is mostly long matches, and gains little from short ones or from a code of its own. */
static inline bool shrinks_well(struct forecast forecast) {
    return forecast.size_percent < 35;
}

/* Room for the blocks of `length` bytes of text, and an empty one after them. */
static inline size_t block_bound(size_t length) {
    return length + length / 8 + 32 + BIT_WRITER_SLACK;
}

/* Also brings `forecast` up to date. The block is not empty. */
void block_write(const struct block *block, const struct codes *fixed, struct forecast *forecast,
                 struct bit_writer *writer);

/* For text that is known to gain nothing. */
void block_write_stored(struct bytes text, struct bit_writer *writer);

/* Reaches a byte boundary with an empty stored block. The last one of a message leaves out its
 * four bytes of length (RFC 7692 7.2.1). */
void block_write_empty(struct bit_writer *writer, bool ends_message);
