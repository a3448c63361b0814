#include "codec/deflate/fast/history.h"

enum {
    /* A dozen typical messages, in a block small enough to need no page of its own. */
    RESTING_CAPACITY = 2048,
    /* The most that leaves a window of up to 1 KiB within a page. */
    SMALL_WINDOW_INDEX_BITS = 9,
    CACHE_LINE = 64,
    /* Most matches are with the last few messages. */
    PREFETCHED_TEXT = 4096,
};

/* The index and the ring are one block, in that order. */
static size_t ring_start(const struct history *history) {
    return history->index.bits > 0 ? index_size(history->index.bits) : 0;
}

static size_t block_size(const struct history *history) {
    return ring_start(history) + history->capacity + MATCH_MAX + HISTORY_MARGIN;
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
    if (ring_bits < window_bits)
        return ring_bits - 2;
    return size_min(size_max(ring_bits - 1, SMALL_WINDOW_INDEX_BITS), INDEX_BITS_MAX);
}

/* Moves the most recent text to the front of a new block. */
static bool move(struct history *history, struct pool *pool, uint32_t capacity,
                 uint32_t index_bits) {
    struct history moved = {.capacity = capacity, .index.bits = index_bits};
    void *block = pool_take(pool, block_size(&moved));
    if (!block)
        return false;
    moved.index.entries = index_bits > 0 ? block : NULL;
    moved.ring = (uint8_t *)block + ring_start(&moved);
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
    if (kept > before_wrap || start < MATCH_MAX)
        memcpy(history->ring + history->capacity, history->ring,
               size_min(history->length, MATCH_MAX));
}

void history_reindex(struct history *history) {
    struct index index = history->index;
    for (uint32_t distance = history->length; distance > 0; distance--) {
        const uint8_t *string = history_behind(history, distance);
        uint16_t position = (uint16_t)(history->position - distance);
        *index_entry_3(index, string) = position;
        *index_entry_4(index, string) = position;
        *index_entry_16(index, string) = position;
    }
}

/* Real loads measure faster than prefetch hints, which a processor is free to drop. Nothing waits
 * for their results, so they overlap all the same. */
static void prefetch(const uint8_t *from, size_t size) {
    for (size_t at = 0; at < size; at += CACHE_LINE)
        (void)*(const volatile uint8_t *)(from + at);
}

void history_prefetch_recent(const struct history *history, bool with_short_keys) {
    uint32_t bits = history->index.bits;
    prefetch((const uint8_t *)history->index.entries,
             with_short_keys ? index_size(bits) : index_size_without_short_keys(bits));
    size_t recent = size_min(history->length, PREFETCHED_TEXT);
    for (size_t distance = recent; distance >= CACHE_LINE; distance -= CACHE_LINE)
        prefetch(history_behind(history, distance), 1);
}

void history_prefetch_all(const struct history *history) {
    prefetch((const uint8_t *)history->index.entries, ring_start(history) + history->length);
}

void history_rest(struct history *history, struct pool *pool) {
    if (!history->index.entries)
        return;
    if (!move(history, pool, size_min(history->capacity, RESTING_CAPACITY), 0))
        history_release(history, pool);
}

void history_release(struct history *history, struct pool *pool) {
    if (history->ring)
        pool_give(pool, history->ring - ring_start(history), block_size(history));
    *history = (struct history){0};
}
