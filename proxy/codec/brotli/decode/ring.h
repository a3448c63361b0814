/* The decoder's window. It grows with the output until it holds the longest distance, and only then
 * wraps around. A zeroed ring is empty. */
#pragma once

#include "codec/brotli/decode/allowance.h"

/* A copy may write this many bytes less one beyond its end. What it overwrites is out of reach,
 * since a ring is that much larger than its longest distance. */
enum { RING_STRIDE = 16 };

struct ring {
    uint8_t *data;
    size_t capacity;
    size_t position;  /* where the next byte goes */
    uint64_t earlier; /* how many bytes of the stream came before data[0] */
    uint64_t longest; /* the longest distance to provide for */
    bool wrapped;     /* older bytes stand from `position` on */
};

/* Whether the ring may be written to, from `position` up to `capacity`. */
static inline bool ring_is_open(const struct ring *ring) {
    return ring->position < ring->capacity &&
           !(ring->wrapped && ring->capacity < ring->longest + RING_STRIDE);
}

/* Makes it so, by growing or wrapping. `expected` is how many more bytes the stream announces. */
enum step brotli_ring_open(struct ring *ring, struct allowance *allowance, size_t expected);

/* Where the byte stands that is `distance` before `at`. The ring holds it. */
static inline const uint8_t *ring_source(const struct ring *ring, const uint8_t *at,
                                         size_t distance) {
    size_t position = (size_t)(at - ring->data);
    return ring->data + (position - distance + (distance > position ? ring->capacity : 0));
}

/* The last byte or the one before it, or 0 if the stream has none. */
static inline uint8_t ring_recent_byte(const struct ring *ring, const uint8_t *at,
                                       size_t distance) {
    if (__builtin_expect((size_t)(at - ring->data) >= distance, true))
        return *(at - distance);
    return ring->wrapped ? *ring_source(ring, at, distance) : 0;
}

/* Writes `count` bytes at `at`, each a copy of the one `distance` before it. They fit. */
void brotli_ring_copy_exactly(const struct ring *ring, uint8_t *at, size_t distance, size_t count);

/* The same, but faster where it can overshoot. */
static inline void ring_copy(const struct ring *ring, uint8_t *at, size_t distance, size_t count) {
    const uint8_t *from = ring_source(ring, at, distance);
    size_t ahead = (size_t)(ring->data + ring->capacity - (from > at ? from : at));
    if (distance < size_min(count, RING_STRIDE) || count + RING_STRIDE > ahead) {
        brotli_ring_copy_exactly(ring, at, distance, count);
        return;
    }
    size_t done = 0;
    do {
        memmove(at + done, from + done, RING_STRIDE);
        done += RING_STRIDE;
    } while (done < count);
}

/* Forgets the stream, and keeps the memory. */
void brotli_ring_clear(struct ring *ring);

/* Gives back the memory that holds nothing, if that is most of it. */
void brotli_ring_trim(struct ring *ring, struct allowance *allowance);
