#include "codec/brotli/encode/history.h"

enum {
    CAPACITY_MIN = 1024,
    /* Up to here the other two tables forget nothing that a landmark would find. */
    LANDMARKS_FROM = 128 * 1024,
    KEY_BYTES_PER_ROW = 16,
};

static uint32_t bits_for(enum key key, size_t length) {
    /* Larger tables for the first two would cost more in cache misses than they find. */
    static const uint8_t most[KEY_COUNT] = {15, 16, 22};
    size_t bytes_per_row = key == KEY_LANDMARK ? LANDMARK_SPACING * 4 : KEY_BYTES_PER_ROW;
    return table_bits_for(length / bytes_per_row, most[key]);
}

static void start_text(struct history *history, uint8_t *text) {
    memcpy(text, history->last_bytes, HISTORY_FIRST);
    history->text = text;
    history->end = HISTORY_FIRST;
    for (enum key key = 0; key < KEY_COUNT; key++)
        history->entered[key] = HISTORY_FIRST;
}

struct history history_in(struct fixed_history *room, size_t length) {
    uint32_t bits = table_bits_for(length / TABLE_WAYS * 2, HISTORY_FIXED_BITS_MAX);
    memset(room->rows, 0, 2 * table_size(bits));
    struct history history = {
        .capacity = sizeof room->text,
        .tables = {{room->rows, bits}, {room->rows + ((size_t)1 << bits), bits}},
    };
    start_text(&history, room->text);
    return history;
}

static size_t held(const struct history *history) {
    return history->text ? history->end - HISTORY_FIRST : 0;
}

/* Moves the last `kept` bytes to the front of `text`, which may be where they are. */
static void move_text(struct history *history, uint8_t *text, size_t kept) {
    uint32_t dropped = (uint32_t)(held(history) - kept);
    memmove(text, history->text + dropped, HISTORY_FIRST + kept);
    history->text = text;
    history->end -= dropped;
    for (enum key key = 0; key < KEY_COUNT; key++)
        history->entered[key] =
            (uint32_t)size_max(history->entered[key], dropped + HISTORY_FIRST) - dropped;
}

static bool replace_text(struct history *history, struct pool *pool, size_t room, size_t kept) {
    size_t capacity = HISTORY_FIRST + room + HISTORY_SLACK;
    uint8_t *old = history->text;
    uint8_t *text = pool_take(pool, capacity);
    if (!text)
        return false;
    if (old)
        move_text(history, text, kept);
    else
        start_text(history, text);
    pool_give(pool, old, history->capacity);
    history->capacity = (uint32_t)capacity;
    return true;
}

static bool reserve_text(struct history *history, struct pool *pool, size_t count, size_t expected,
                         size_t kept) {
    if (history->text && history->end + count + HISTORY_SLACK <= history->capacity)
        return true;
    /* With half as much again as is kept, a byte is moved twice at most. */
    size_t ample = kept + size_max(kept / 2, count);
    size_t room = size_min(size_max(2 * held(history) + expected, CAPACITY_MIN), ample);
    kept = size_min(kept, held(history));
    if (!history->text || HISTORY_FIRST + room + HISTORY_SLACK > history->capacity)
        return replace_text(history, pool, room, kept);
    move_text(history, history->text, kept);
    return true;
}

static void release_table(struct table *table, struct pool *pool) {
    pool_give(pool, table->rows, table_size(table->bits));
    *table = (struct table){0};
}

/* A row is chosen by the top bits of a hash, so each new row can start as a copy of an old one. */
static bool grow_table(struct table *table, struct pool *pool, uint32_t bits) {
    if (bits <= table->bits)
        return true;
    struct table grown = {pool_take(pool, table_size(bits)), bits};
    if (!grown.rows)
        return false;
    for (size_t row = 0; table->rows && row < (size_t)1 << bits; row++)
        grown.rows[row] = table->rows[row >> (bits - table->bits)];
    release_table(table, pool);
    *table = grown;
    return true;
}

bool history_reserve(struct history *history, struct pool *pool, size_t count, size_t expected,
                     size_t kept, size_t window) {
    if (!reserve_text(history, pool, count, expected, size_max(kept, window)))
        return false;
    size_t length = size_min(held(history) + expected, window);
    for (enum key key = 0; key < KEY_COUNT; key++)
        if ((key != KEY_LANDMARK || length > LANDMARKS_FROM) &&
            !grow_table(&history->tables[key], pool, bits_for(key, length)))
            return false;
    return true;
}

void history_append(struct history *history, struct bytes piece) {
    memcpy(history->text + history->end, piece.data, piece.length);
    history->end += (uint32_t)piece.length;
    history->position += piece.length;
    /* So that no stream's output depends on what another left here. */
    memset(history->text + history->end, 0, HISTORY_SLACK);
}

static inline void enter_key(struct history *history, enum key key, uint32_t length, uint32_t at) {
    const struct table table = history->tables[key];
    const uint8_t *text = history->text;
    uint32_t origin = (uint32_t)history_position_of(history, 0);
    uint32_t end = (uint32_t)size_min(at, size_max(history->end + 1, length) - length);
    uint32_t place = history->entered[key];
    for (; place < end; place++)
        table_put(&table, hash_of(text + place, length), origin + place);
    history->entered[key] = place;
}

void history_enter(struct history *history, uint32_t at) {
    enter_key(history, KEY_SHORT, SHORT_KEY_LENGTH, at);
    enter_key(history, KEY_LONG, LONG_KEY_LENGTH, at);
}

void history_enter_landmarks(struct history *history, uint32_t at) {
    const struct table *table = &history->tables[KEY_LANDMARK];
    uint32_t *place = &history->entered[KEY_LANDMARK];
    if (!table->rows || *place + LANDMARK_SPACING + LANDMARK_LENGTH > at)
        return;
    struct landmark landmark = landmark_at(history->text + *place);
    for (; *place + LANDMARK_SPACING + LANDMARK_LENGTH <= at; *place += LANDMARK_SPACING) {
        table_put(table, landmark.hash, (uint32_t)history_position_of(history, *place));
        landmark_move(&landmark, LANDMARK_SPACING);
    }
}

void history_skip(struct history *history, uint32_t at) {
    for (enum key key = KEY_SHORT; key <= KEY_LONG; key++)
        history->entered[key] = (uint32_t)size_max(history->entered[key], at);
}

struct history_mark history_mark(const struct history *history) {
    struct history_mark mark = {.position = history->position};
    memcpy(mark.last_bytes, history->text ? history->text + held(history) : history->last_bytes,
           HISTORY_FIRST);
    return mark;
}

void history_return(struct history *history, struct pool *pool, struct history_mark mark) {
    uint64_t undone = history->position - mark.position;
    if (undone < held(history)) {
        history->end -= (uint32_t)undone;
        for (enum key key = 0; key < KEY_COUNT; key++)
            history->entered[key] = (uint32_t)size_min(history->entered[key], history->end);
    } else {
        history_release(history, pool);
        memcpy(history->last_bytes, mark.last_bytes, HISTORY_FIRST);
    }
    history->position = mark.position;
}

void history_shrink(struct history *history, struct pool *pool, size_t kept) {
    kept = size_min(kept, held(history));
    /* Without memory for the smaller text, the larger one stays. */
    if (HISTORY_FIRST + kept + HISTORY_SLACK < history->capacity &&
        !replace_text(history, pool, kept, kept))
        return;
    for (enum key key = 0; key < KEY_COUNT; key++) {
        release_table(&history->tables[key], pool);
        history->entered[key] = HISTORY_FIRST;
    }
}

void history_release(struct history *history, struct pool *pool) {
    for (enum key key = 0; key < KEY_COUNT; key++)
        release_table(&history->tables[key], pool);
    pool_give(pool, history->text, history->capacity);
    *history = (struct history){0};
}
