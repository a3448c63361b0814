/* The text that an encoder has been given, as far as it is still needed, and its tables.
 *
 * A place is an offset into `text`. A position counts from the start of the stream. The tables hold
 * the low 32 bits of positions, so nothing in them changes when the text moves. */
#pragma once

#include "base/pool.h"
#include "codec/brotli/encode/keys.h"

enum {
    /* The bytes before this place are never copied, but a comparison may read them. The last two
     * give the first literals their context. */
    LOOKBACK_FIRST = 64,
    CONTEXT_LENGTH = 2,
    /* This much can be read after the text. */
    LOOKBACK_SLACK = 64,
    /* Larger tables would cost more in cache misses than they find. */
    SHORT_KEY_BITS_MAX = 16,
    LONG_KEY_BITS_MAX = 14,
    LOOKBACK_ROOM_TEXT_MAX = 2 << 20,
    LOOKBACK_ROOM_ROWS = 1 << SHORT_KEY_BITS_MAX,
};

/* A zeroed lookback is that of a new stream. */
struct lookback {
    uint8_t *text;
    uint32_t end;
    uint32_t capacity;
    struct lookback_room *room;         /* its memory, unless that is from a pool */
    uint64_t position;                  /* of `end` */
    uint8_t last_bytes[CONTEXT_LENGTH]; /* only while there is no `text` */
    struct table tables[KEY_COUNT];     /* that of landmarks has no rows while the text is short */
    /* The first places that have not been entered or skipped. */
    uint32_t next_key;
    uint32_t next_landmark;
    uint64_t keys_entered; /* since the tables were made */
};

/* Memory that one stream after another can use, if each comes in one piece. */
struct lookback_room {
    struct table_row rows[KEY_COUNT][LOOKBACK_ROOM_ROWS];
    uint8_t text[LOOKBACK_FIRST + LOOKBACK_ROOM_TEXT_MAX + LOOKBACK_SLACK];
};

/* A place in the stream that can be returned to. A zeroed one is the start. */
struct lookback_mark {
    uint64_t position;
    uint8_t last_bytes[CONTEXT_LENGTH];
};

/* An empty lookback for a stream of at most LOOKBACK_ROOM_TEXT_MAX bytes. */
struct lookback lookback_in(struct lookback_room *room);

/* Makes room for `count` more bytes, after at least the last `kept`. `expected` is how many are
 * known to come, those included. False without memory. */
bool lookback_reserve(struct lookback *lookback, struct pool *pool, size_t count, size_t expected,
                      size_t kept, size_t window);
void lookback_append(struct lookback *lookback, struct bytes piece);

/* Enters the places before `at` under the short and the long key, from where it last stopped. */
void lookback_enter(struct lookback *lookback, uint32_t at);
/* The same for landmarks. */
void lookback_enter_landmarks(struct lookback *lookback, uint32_t at);
/* Enters only a few of the places before `at`, and only under the short key. */
void lookback_enter_sparsely(struct lookback *lookback, uint32_t at);
/* Leaves the places before `at` out of the short and the long key's tables. */
void lookback_skip(struct lookback *lookback, uint32_t at);

struct lookback_mark lookback_mark(const struct lookback *lookback);
/* What has left the lookback since the mark does not come back. */
void lookback_return(struct lookback *lookback, struct pool *pool, struct lookback_mark mark);

/* Gives back all but the last `kept` bytes of text. */
void lookback_shrink(struct lookback *lookback, struct pool *pool, size_t kept);
/* Leaves the lookback zeroed. */
void lookback_release(struct lookback *lookback, struct pool *pool);

static inline uint64_t lookback_position_of(const struct lookback *lookback, uint32_t place) {
    return lookback->position - (lookback->end - place);
}
