#include "codec/brotli/encode/lookback.h"

enum {
    CAPACITY_MIN = 1024,
    /* Up to here the other two tables forget nothing that a landmark would find. */
    LANDMARKS_FROM = 128 * 1024,
    /* The long key is entered at every other place. A match is still found a byte later. */
    LONG_KEY_SPACING = 2,
    /* Odd, so that every field of an array of numbers gets its turn. */
    SPARSE_SPACING = 3,
    LANDMARKS_PER_ROW = 4,
    BYTES_PER_ROW = 16,
    /* A table of up to this many rows is so cheap that it may as well be roomy. */
    ROOMY_BITS_MAX = 10,
    ROOMY_BYTES_PER_ROW = 4,
};

/* 0 for no table. Text that compresses well is mostly skipped, and needs few rows. */
static uint32_t bits_for(const struct lookback *lookback, enum key key, size_t count,
                         size_t length) {
    if (key == KEY_LANDMARK)
        return length > LANDMARKS_FROM
                   ? table_bits_for(length / LANDMARK_SPACING / LANDMARKS_PER_ROW,
                                    LANDMARK_BITS_MAX)
                   : 0;
    size_t rows = size_min(2 * lookback->keys_entered + count, length) / BYTES_PER_ROW;
    rows = size_max(rows, size_min(length / ROOMY_BYTES_PER_ROW, 1 << ROOMY_BITS_MAX));
    if (key == KEY_LONG)
        return table_bits_for(rows / LONG_KEY_SPACING, LONG_KEY_BITS_MAX);
    return table_bits_for(rows, SHORT_KEY_BITS_MAX);
}

static void start_text(struct lookback *lookback, uint8_t *text) {
    memset(text, 0, LOOKBACK_FIRST);
    memcpy(text + LOOKBACK_FIRST - CONTEXT_LENGTH, lookback->last_bytes, CONTEXT_LENGTH);
    lookback->text = text;
    lookback->end = lookback->next_key = lookback->next_landmark = LOOKBACK_FIRST;
}

struct lookback lookback_in(struct lookback_room *room) {
    struct lookback lookback = {.room = room, .capacity = sizeof room->text};
    start_text(&lookback, room->text);
    return lookback;
}

static size_t held(const struct lookback *lookback) {
    return lookback->text ? lookback->end - LOOKBACK_FIRST : 0;
}

/* Moves the last `kept` bytes to the front of `text`, which may be where they are. */
static void move_text(struct lookback *lookback, uint8_t *text, size_t kept) {
    uint32_t dropped = (uint32_t)(held(lookback) - kept);
    memmove(text, lookback->text + dropped, LOOKBACK_FIRST + kept);
    lookback->text = text;
    lookback->end -= dropped;
    lookback->next_key = (uint32_t)size_max(lookback->next_key, dropped + LOOKBACK_FIRST) - dropped;
    lookback->next_landmark =
        (uint32_t)size_max(lookback->next_landmark, dropped + LOOKBACK_FIRST) - dropped;
}

static bool replace_text(struct lookback *lookback, struct pool *pool, size_t room, size_t kept) {
    size_t capacity = LOOKBACK_FIRST + room + LOOKBACK_SLACK;
    uint8_t *old = lookback->text;
    uint8_t *text = pool_take(pool, capacity);
    if (!text)
        return false;
    if (old)
        move_text(lookback, text, kept);
    else
        start_text(lookback, text);
    pool_give(pool, old, lookback->capacity);
    lookback->capacity = (uint32_t)capacity;
    return true;
}

static bool reserve_text(struct lookback *lookback, struct pool *pool, size_t count,
                         size_t expected, size_t kept) {
    if (lookback->text && lookback->end + count + LOOKBACK_SLACK <= lookback->capacity)
        return true;
    /* With half as much again as is kept, a byte is moved twice at most. */
    size_t ample = kept + size_max(kept / 2, count);
    size_t room = size_min(size_max(2 * held(lookback) + expected, CAPACITY_MIN), ample);
    kept = size_min(kept, held(lookback));
    if (!lookback->text || LOOKBACK_FIRST + room + LOOKBACK_SLACK > lookback->capacity)
        return replace_text(lookback, pool, room, kept);
    move_text(lookback, lookback->text, kept);
    return true;
}

static void release_table(struct table *table, struct pool *pool) {
    pool_give(pool, table->rows, table_size(table->bits));
    *table = (struct table){0};
}

static void release_tables(struct lookback *lookback, struct pool *pool) {
    for (enum key key = 0; key < KEY_COUNT; key++)
        release_table(&lookback->tables[key], pool);
    lookback->keys_entered = 0;
}

/* A row is chosen by the top bits of a hash, so each new row can start as a copy of an old one. */
static bool grow_table(struct lookback *lookback, enum key key, struct pool *pool, uint32_t bits) {
    struct table *table = &lookback->tables[key];
    if (bits <= table->bits)
        return true;
    struct table_row *rows =
        lookback->room ? lookback->room->rows[key] : pool_take(pool, table_size(bits));
    if (!rows)
        return false;
    /* Even fresh pages are written, or each would fault twice: when read, and when written. */
    if (!table->rows)
        memset(rows, 0, table_size(bits));
    else
        for (size_t row = (size_t)1 << bits; row-- > 0;)
            rows[row] = table->rows[row >> (bits - table->bits)];
    if (!lookback->room)
        release_table(table, pool);
    *table = (struct table){rows, bits};
    return true;
}

bool lookback_reserve(struct lookback *lookback, struct pool *pool, size_t count, size_t expected,
                      size_t kept, size_t window) {
    if (!reserve_text(lookback, pool, count, expected, size_max(kept, window)))
        return false;
    size_t length = size_min(held(lookback) + expected, window);
    for (enum key key = 0; key < KEY_COUNT; key++)
        if (!grow_table(lookback, key, pool, bits_for(lookback, key, count, length)))
            return false;
    return true;
}

void lookback_append(struct lookback *lookback, struct bytes piece) {
    memcpy(lookback->text + lookback->end, piece.data, piece.length);
    lookback->end += (uint32_t)piece.length;
    lookback->position += piece.length;
    /* So that no stream's output depends on what another left here. */
    memset(lookback->text + lookback->end, 0, LOOKBACK_SLACK);
}

/* The end of the places before `at` whose short key is complete. */
static uint32_t keys_end(const struct lookback *lookback, uint32_t at) {
    return (uint32_t)size_min(at, lookback->end + 1 - SHORT_KEY_LENGTH);
}

void lookback_enter(struct lookback *lookback, uint32_t at) {
    const struct table short_table = lookback->tables[KEY_SHORT];
    const struct table long_table = lookback->tables[KEY_LONG];
    const uint8_t *text = lookback->text;
    uint32_t origin = (uint32_t)lookback_position_of(lookback, 0);
    uint32_t end = keys_end(lookback, at);
    uint32_t place = lookback->next_key;
    if (place < end && place % LONG_KEY_SPACING != 0) {
        table_put(&short_table, hash_of(text + place, SHORT_KEY_LENGTH), origin + place);
        place++;
    }
    for (; place < end; place++) {
        table_put(&long_table, hash_of(text + place, LONG_KEY_LENGTH), origin + place);
        table_put(&short_table, hash_of(text + place, SHORT_KEY_LENGTH), origin + place);
        if (++place == end)
            break;
        table_put(&short_table, hash_of(text + place, SHORT_KEY_LENGTH), origin + place);
    }
    lookback->keys_entered += place - lookback->next_key;
    lookback->next_key = place;
}

void lookback_enter_sparsely(struct lookback *lookback, uint32_t at) {
    const struct table table = lookback->tables[KEY_SHORT];
    uint32_t origin = (uint32_t)lookback_position_of(lookback, 0);
    uint32_t end = keys_end(lookback, at);
    uint32_t place = lookback->next_key;
    for (; place + SPARSE_SPACING <= end; place += SPARSE_SPACING)
        table_put(&table, hash_of(lookback->text + place, SHORT_KEY_LENGTH), origin + place);
    lookback->keys_entered += (place - lookback->next_key) / SPARSE_SPACING;
    lookback->next_key = place;
}

void lookback_enter_landmarks(struct lookback *lookback, uint32_t at) {
    const struct table *table = &lookback->tables[KEY_LANDMARK];
    uint32_t *place = &lookback->next_landmark;
    if (!table->rows || *place + LANDMARK_SPACING + LANDMARK_LENGTH > at)
        return;
    struct landmark landmark = landmark_at(lookback->text + *place);
    for (; *place + LANDMARK_SPACING + LANDMARK_LENGTH <= at; *place += LANDMARK_SPACING) {
        table_put(table, landmark.hash, (uint32_t)lookback_position_of(lookback, *place));
        landmark_move(&landmark, LANDMARK_SPACING);
    }
}

void lookback_skip(struct lookback *lookback, uint32_t at) {
    lookback->next_key = (uint32_t)size_max(lookback->next_key, at);
}

struct lookback_mark lookback_mark(const struct lookback *lookback) {
    struct lookback_mark mark = {.position = lookback->position};
    memcpy(mark.last_bytes,
           lookback->text ? lookback->text + lookback->end - CONTEXT_LENGTH : lookback->last_bytes,
           CONTEXT_LENGTH);
    return mark;
}

void lookback_return(struct lookback *lookback, struct pool *pool, struct lookback_mark mark) {
    uint64_t undone = lookback->position - mark.position;
    if (undone < held(lookback)) {
        lookback->end -= (uint32_t)undone;
        lookback->next_key = (uint32_t)size_min(lookback->next_key, lookback->end);
        lookback->next_landmark = (uint32_t)size_min(lookback->next_landmark, lookback->end);
    } else {
        lookback_release(lookback, pool);
        memcpy(lookback->last_bytes, mark.last_bytes, CONTEXT_LENGTH);
    }
    lookback->position = mark.position;
}

void lookback_shrink(struct lookback *lookback, struct pool *pool, size_t kept) {
    kept = size_min(kept, held(lookback));
    /* Without memory for the smaller text, the larger one stays. */
    if (LOOKBACK_FIRST + kept + LOOKBACK_SLACK < lookback->capacity &&
        !replace_text(lookback, pool, kept, kept))
        return;
    release_tables(lookback, pool);
    lookback->next_key = lookback->next_landmark = LOOKBACK_FIRST;
}

void lookback_release(struct lookback *lookback, struct pool *pool) {
    if (!lookback->room) {
        release_tables(lookback, pool);
        pool_give(pool, lookback->text, lookback->capacity);
    }
    *lookback = (struct lookback){0};
}
