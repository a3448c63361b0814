#include "codec/deflate/fast/history.h"

enum {
    /* A dozen typical messages, in a block small enough to need no page of its own. */
    RESTING_CAPACITY = 2048,
    CACHE_LINE = 64,
    /* Most matches are with the last few messages. */
    PREFETCHED_TEXT = 4096,
};

/* The ring and the index are one block, in that order. */
static size_t block_size(const struct history *history) {
    return history->capacity +
           (history->index.bits > 0 ? index_size(history->index.bits) : HISTORY_OVERREAD);
}

/* Each step copies and indexes the text again, so there are few. The first two stay under a page,
 * and in the last the ring's pages become resident only as they fill. */
static uint32_t ring_bits_for(size_t length) {
    static const uint8_t steps[] = {9, 10, 12, 15};
    size_t step = 0;
    while (step + 1 < COUNT_OF(steps) && length > 1U << steps[step])
        step++;
    return steps[step];
}

/* A ring that will soon be outgrown makes do with a tighter index. */
static uint32_t index_bits_for(uint32_t ring_bits, uint32_t window_bits) {
    return size_min(ring_bits - (ring_bits < window_bits ? 2 : 1), INDEX_BITS_MAX);
}

/* Moves the most recent text to the front of a new block. */
static bool move(struct history *history, struct pool *pool, uint32_t capacity,
                 uint32_t index_bits) {
    struct history moved = {.capacity = capacity, .index.bits = index_bits};
    moved.ring = pool_take(pool, block_size(&moved));
    if (!moved.ring)
        return false;
    if (index_bits > 0)
        moved.index.entries = (uint16_t *)(moved.ring + capacity);
    size_t kept = size_min(history->length, capacity);
    if (kept > 0) {
        size_t start = (history->position - kept) & (history->capacity - 1);
        size_t before_wrap = size_min(kept, history->capacity - start);
        history_append(&moved, (struct bytes){history->ring + start, before_wrap});
        history_append(&moved, (struct bytes){history->ring, kept - before_wrap});
    }
    history_release(history, pool);
    *history = moved;
    return true;
}

bool history_reserve(struct history *history, struct pool *pool, size_t count,
                     uint32_t window_bits) {
    size_t wanted = size_min(history->length + count, 1U << window_bits);
    if (history->index.entries && wanted <= history->capacity)
        return true;
    uint32_t ring_bits = size_min(ring_bits_for(wanted), window_bits);
    if (!move(history, pool, 1U << ring_bits, index_bits_for(ring_bits, window_bits)))
        return false;
    history_reindex(history);
    return true;
}

void history_append(struct history *history, struct bytes text) {
    size_t kept = size_min(text.length, history->capacity);
    const uint8_t *from = text.data + text.length - kept;
    history->position += text.length;
    history->length = size_min(history->length + kept, history->capacity);
    size_t start = (history->position - kept) & (history->capacity - 1);
    size_t before_wrap = size_min(kept, history->capacity - start);
    memcpy(history->ring + start, from, before_wrap);
    if (kept > before_wrap)
        memcpy(history->ring, from + before_wrap, kept - before_wrap);
}

void history_reindex(struct history *history) {
    struct index index = history->index;
    uint32_t mask = history->capacity - 1;
    uint32_t end = history->position;
    for (uint32_t position = end - history->length; position != end; position++)
        index_set(index_find(index, history->ring + (position & mask)), position);
}

void history_prefetch(const struct history *history) {
    const uint8_t *entries = (const uint8_t *)history->index.entries;
    size_t size = index_size(history->index.bits);
    for (size_t at = 0; at < size; at += CACHE_LINE)
        __builtin_prefetch(entries + at);
    size_t recent = size_min(history->length, PREFETCHED_TEXT);
    for (size_t back = 0; back < recent; back += CACHE_LINE)
        __builtin_prefetch(history->ring + ((history->position - back) & (history->capacity - 1)));
}

void history_rest(struct history *history, struct pool *pool) {
    if (!history->index.entries)
        return;
    if (!move(history, pool, size_min(history->capacity, RESTING_CAPACITY), 0))
        history_release(history, pool);
}

void history_release(struct history *history, struct pool *pool) {
    pool_give(pool, history->ring, block_size(history));
    *history = (struct history){0};
}
