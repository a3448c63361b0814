/* Reads bits, the lowest of a byte first, from input that may stop anywhere.
 *
 * The decoder reads in units of at most 56 bits. It tries each on a copy of the reader, and commits
 * the copy if the bits were all there. If not, the reader holds what is left of the input, and the
 * unit is tried again with the next piece. */
#pragma once

#include "base/bytes.h"
#include "codec/common/word.h"

enum { UNIT_BITS = 56 };

struct bit_reader {
    uint64_t word; /* above `count` it holds zeros, or the bits that come next */
    int count;     /* negative in a trial that took too much */
    const uint8_t *next;
    const uint8_t *end;
};

/* Afterwards the reader holds a unit's bits, or all of the input. */
static inline void bits_fill(struct bit_reader *bits) {
    if (__builtin_expect(bits->end - bits->next >= 8, true)) {
        bits->word |= word_load(bits->next) << bits->count;
        bits->next += (unsigned)(63 - bits->count) / 8;
        bits->count |= UNIT_BITS;
        return;
    }
    for (; bits->count < UNIT_BITS && bits->next != bits->end; bits->count += 8)
        bits->word |= (uint64_t)*bits->next++ << bits->count;
}

/* Begins a unit. */
static inline struct bit_reader bits_try(struct bit_reader *bits) {
    bits_fill(bits);
    return *bits;
}

/* Begins a unit of at most `most` bits, which often needs no filling. */
static inline struct bit_reader bits_try_few(struct bit_reader *bits, int most) {
    if (bits->count < most)
        bits_fill(bits);
    return *bits;
}

static inline bool bits_commit(struct bit_reader *bits, const struct bit_reader *trial) {
    if (__builtin_expect(trial->count < 0, false))
        return false;
    bits->word = trial->word;
    bits->count = trial->count;
    return true;
}

static inline uint64_t bits_peek(const struct bit_reader *bits, unsigned count) {
    return bits->word & (((uint64_t)1 << count) - 1);
}

static inline void bits_drop(struct bit_reader *bits, unsigned count) {
    bits->word >>= count;
    bits->count -= (int)count;
}

static inline uint64_t bits_take(struct bit_reader *bits, unsigned count) {
    uint64_t value = bits_peek(bits, count);
    bits_drop(bits, count);
    return value;
}

/* The bits up to the next byte boundary. */
static inline uint64_t bits_take_padding(struct bit_reader *bits) {
    return bits_take(bits, (unsigned)bits->count % 8);
}

/* Returns whole unread bytes to the input, `most` at most. */
static inline void bits_put_back(struct bit_reader *bits, size_t most) {
    size_t count = size_min((size_t)bits->count / 8, most);
    bits->next -= count;
    bits->count -= 8 * (int)count;
    bits->word = bits_peek(bits, (unsigned)bits->count);
}

/* Takes up to `most` bytes straight from the input. The reader holds no bits. */
static inline struct bytes bits_take_bytes(struct bit_reader *bits, size_t most) {
    struct bytes taken = {bits->next, size_min(most, (size_t)(bits->end - bits->next))};
    bits->next += taken.length;
    return taken;
}
