/* What the receiver has in its window, as far as the sender cares to remember: a ring of text and
 * an index into it. It grows in steps with the conversation. A zeroed history is empty. */
#pragma once

#include "base/bytes.h"
#include "base/pool.h"
#include "codec/deflate/fast/format.h"
#include "codec/deflate/fast/index.h"

/* The ring is followed by a copy of its first MATCH_MAX bytes, so that a match may run across its
 * end. Around the two, this many more bytes may be read while there is an index. */
enum { HISTORY_MARGIN = 32 };

struct history {
    uint8_t *ring;
    struct index index; /* no entries while at rest */
    uint32_t capacity;  /* of the ring: a power of two, at most the window */
    uint32_t length;    /* bytes in the ring */
    /* Of the next byte. It wraps every 64 KiB, and no counter is wider, so a connection's fifth
     * gigabyte is no different from its first. */
    uint16_t position;
};

/* The place in the ring that lies `distance` bytes before its next. */
static inline uint8_t *history_behind(const struct history *history, size_t distance) {
    return history->ring + ((history->position - distance) & (history->capacity - 1));
}

/* Makes room for `count` more bytes, as far as the window allows, and sees that there is an
 * index. False without memory, and then nothing has changed. */
bool history_reserve(struct history *history, struct pool *pool, size_t count,
                     uint32_t window_bits);

/* Adds text that the parser has already entered in the index. */
void history_append(struct history *history, struct bytes text);

/* Enters all of the text in the index. */
void history_reindex(struct history *history);

/* Start loading into the processor's cache: the index, and the latest text or all of it. */
void history_prefetch_recent(const struct history *history, bool with_short_keys);
void history_prefetch_all(const struct history *history);

/* Shrinks to a little recent text. */
void history_rest(struct history *history, struct pool *pool);

/* Forgets everything and gives the memory back. */
void history_release(struct history *history, struct pool *pool);
