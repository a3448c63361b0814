/* The text that an encoder has been given, as far as it is still needed, and its tables.
 *
 * A place is an offset into `text`. A position counts from the start of the stream. The tables hold
 * the low 32 bits of positions, so nothing in them changes when the text moves. */
#pragma once

#include "base/pool.h"
#include "codec/brotli/encode/keys.h"

enum {
    /* The bytes before this place are never copied. They give the first literals a context. */
    HISTORY_FIRST = 2,
    /* This much can be read after the text. */
    HISTORY_SLACK = 64,
    /* The most that a fixed history holds. */
    HISTORY_FIXED_MAX = 64 * 1024,
    HISTORY_FIXED_BITS_MAX = 12,
};

/* A zeroed history is that of a new stream. */
struct history {
    uint8_t *text;
    uint32_t end;
    uint32_t capacity;
    uint64_t position;                 /* of `end` */
    uint8_t last_bytes[HISTORY_FIRST]; /* only while there is no `text` */
    struct table tables[KEY_COUNT];    /* that of landmarks has no rows while the text is short */
    uint32_t entered[KEY_COUNT];       /* the first place that each table has not been offered */
};

/* Room for the history of a stream that comes in one short piece. */
struct fixed_history {
    uint8_t text[HISTORY_FIRST + HISTORY_FIXED_MAX + HISTORY_SLACK];
    struct table_row rows[2 << HISTORY_FIXED_BITS_MAX];
};

/* A place in the stream that can be returned to. A zeroed one is the start. */
struct history_mark {
    uint64_t position;
    uint8_t last_bytes[HISTORY_FIRST];
};

/* An empty history with room for `length` bytes. It is not to be grown or released. */
struct history history_in(struct fixed_history *room, size_t length);

/* Makes room for `count` more bytes, after at least the last `kept`. `expected` is how many are
 * known to come, those included. False without memory. */
bool history_reserve(struct history *history, struct pool *pool, size_t count, size_t expected,
                     size_t kept, size_t window);
void history_append(struct history *history, struct bytes piece);

/* Enters the places before `at` under the short and the long key, from where it last stopped. */
void history_enter(struct history *history, uint32_t at);
/* The same for landmarks. */
void history_enter_landmarks(struct history *history, uint32_t at);
/* Leaves the places before `at` out of the short and the long key's tables. */
void history_skip(struct history *history, uint32_t at);

struct history_mark history_mark(const struct history *history);
/* What has left the history since the mark does not come back. */
void history_return(struct history *history, struct pool *pool, struct history_mark mark);

/* Gives back all but the last `kept` bytes of text. */
void history_shrink(struct history *history, struct pool *pool, size_t kept);
/* Leaves the history zeroed. */
void history_release(struct history *history, struct pool *pool);

static inline uint64_t history_position_of(const struct history *history, uint32_t place) {
    return history->position - (history->end - place);
}
