#include "codec/brotli/decode/ring.h"

enum {
    SMALLEST_CAPACITY = 1024,
    /* An announced length saves steps of growth, but is believed only this far: up to a first
     * capacity, and then to a multiple of what has come. */
    BELIEVED_CAPACITY = 64 * 1024,
    BELIEVED_GROWTH = 4,
};

/* Moves the bytes to a block of another size, the oldest first. */
static enum step move(struct ring *ring, struct allowance *allowance, size_t capacity) {
    void *block;
    enum step step = allowance_take(allowance, capacity, ring->capacity, &block);
    if (step != STEP_DONE)
        return step;
    size_t older = ring->wrapped ? ring->capacity - ring->position : 0;
    if (ring->data) {
        memcpy(block, ring->data + ring->position, older);
        memcpy((uint8_t *)block + older, ring->data, ring->position);
    }
    pool_give(allowance->pool, ring->data, ring->capacity);
    ring->data = block;
    ring->capacity = capacity;
    ring->position += older;
    ring->earlier -= older;
    ring->wrapped = false;
    return STEP_DONE;
}

/* A large ring whose bytes are in order grows where it is, so it is never held twice. */
static enum step grow(struct ring *ring, struct allowance *allowance, size_t growth) {
    size_t capacity = ring->capacity + growth;
    void *block =
        ring->wrapped ? NULL : pool_stretch(allowance->pool, ring->data, ring->capacity, capacity);
    if (!block)
        return move(ring, allowance, capacity);
    allowance->spare -= growth;
    ring->data = block;
    ring->capacity = capacity;
    return STEP_DONE;
}

static uint64_t next_capacity(const struct ring *ring, size_t expected) {
    uint64_t held = ring->capacity;
    uint64_t believed = held * BELIEVED_GROWTH;
    if (believed < BELIEVED_CAPACITY)
        believed = BELIEVED_CAPACITY;
    uint64_t capacity = SMALLEST_CAPACITY;
    while (capacity < ring->longest + RING_STRIDE &&
           (capacity <= held || (capacity < held + expected && 2 * capacity <= believed)))
        capacity *= 2;
    return capacity;
}

enum step brotli_ring_open(struct ring *ring, struct allowance *allowance, size_t expected) {
    if (ring_is_open(ring))
        return STEP_DONE;
    if (ring->capacity >= ring->longest + RING_STRIDE) {
        ring->earlier += ring->position;
        ring->position = 0;
        ring->wrapped = true;
        return STEP_DONE;
    }
    uint64_t growth = next_capacity(ring, expected) - ring->capacity;
    /* Near the limit, something is left for the next meta-block's codes. */
    if (growth > allowance->spare)
        growth = allowance->spare - allowance->spare / 8;
    return growth > 0 ? grow(ring, allowance, growth) : FAULT_MEMORY_LIMIT;
}

void brotli_ring_copy_exactly(const struct ring *ring, uint8_t *at, size_t distance, size_t count) {
    const uint8_t *from = ring_source(ring, at, distance);
    if (from > at) {
        size_t older = size_min(count, (size_t)(ring->data + ring->capacity - from));
        memmove(at, from, older);
        at += older;
        count -= older;
        from = ring->data;
    }
    /* Where the copy overlaps itself, each round doubles the pattern. */
    while (count > 0) {
        size_t part = size_min(count, (size_t)(at - from));
        memcpy(at, from, part);
        at += part;
        count -= part;
    }
}

void brotli_ring_clear(struct ring *ring) {
    *ring = (struct ring){.data = ring->data, .capacity = ring->capacity};
}

void brotli_ring_trim(struct ring *ring, struct allowance *allowance) {
    if (ring->wrapped || ring->position > ring->capacity / 2)
        return;
    if (ring->position > 0) {
        /* Without memory for a smaller block, the larger one serves. */
        move(ring, allowance, ring->position);
        return;
    }
    allowance_give(allowance, ring->data, ring->capacity);
    ring->data = NULL;
    ring->capacity = 0;
}
