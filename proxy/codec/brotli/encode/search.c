#include "codec/brotli/encode/search.h"

enum {
    /* A match of this length ends the search at its place. */
    LENGTH_ENOUGH = 128,
    /* A match is followed backwards for this many times its length ahead, which bounds the work
     * for each byte. */
    BACKWARD_FACTOR = 64,
};

/* Where a copy would read from. */
struct source {
    const uint8_t *data;
    uint32_t before; /* how many bytes before it can be copied */
    uint32_t after;  /* and from it on; 0 if there is no such source */
    uint32_t offset; /* from the window's far end for a dictionary, else the distance */
    bool in_dictionary;
};

/* How far the matches found so far at one place reach. */
struct span {
    uint32_t ahead;
    uint32_t behind;
};

static inline uint32_t equal_ahead(const uint8_t *a, const uint8_t *b, uint32_t limit) {
    uint32_t length = 0;
    for (; length + 8 <= limit; length += 8) {
        uint64_t difference = word_load(a + length) ^ word_load(b + length);
        if (difference)
            return length + (uint32_t)__builtin_ctzll(difference) / 8;
    }
    while (length < limit && a[length] == b[length])
        length++;
    return length;
}

static inline uint32_t equal_behind(const uint8_t *a, const uint8_t *b, uint32_t limit) {
    uint32_t length = 0;
    for (; length + 8 <= limit; length += 8) {
        uint64_t difference = word_load(a - length - 8) ^ word_load(b - length - 8);
        if (difference)
            return length + (uint32_t)__builtin_clzll(difference) / 8;
    }
    while (length < limit && *(a - length - 1) == *(b - length - 1))
        length++;
    return length;
}

/* The longest distance at `place` that means the window. */
static inline uint32_t reach_at(const struct search *search, uint32_t place) {
    uint64_t position = history_position_of(search->history, place);
    return position < search->window ? (uint32_t)position : search->window;
}

static inline struct source window_source(const struct search *search, uint32_t at,
                                          uint32_t distance) {
    if (distance - 1 >= size_min(at - HISTORY_FIRST, search->window))
        return (struct source){0};
    return (struct source){search->history->text + at - distance, at - distance - HISTORY_FIRST,
                           UINT32_MAX, distance, false};
}

/* It stays within one prefix: Google's decoder refuses a copy that runs on into the window. */
static inline struct source dictionary_source(const struct search *search, uint32_t address) {
    const struct brotli_dictionary *dictionary = search->index->dictionary;
    const struct bytes *prefix = dictionary->prefixes;
    uint32_t offset = (uint32_t)dictionary->prefix_length - address;
    for (; address >= prefix->length; prefix++)
        address -= (uint32_t)prefix->length;
    return (struct source){prefix->data + address, address, (uint32_t)prefix->length - address,
                           offset, true};
}

static inline struct source source_at(const struct search *search, uint32_t at, uint32_t distance) {
    uint32_t reach = reach_at(search, at);
    if (distance <= reach)
        return window_source(search, at, distance);
    size_t prefix_length = search->index ? search->index->dictionary->prefix_length : 0;
    if (distance - reach > prefix_length)
        return (struct source){0};
    return dictionary_source(search, (uint32_t)prefix_length - (distance - reach));
}

static inline uint32_t length_ahead(const struct search *search, uint32_t at,
                                    const struct source *source) {
    return equal_ahead(search->history->text + at, source->data,
                       (uint32_t)size_min(source->after, search->history->end - at));
}

static inline uint32_t length_behind(const struct search *search, uint32_t at,
                                     const struct source *source, uint32_t ahead) {
    size_t limit = size_min(source->before, at - search->paths->steps[0].end);
    return equal_behind(search->history->text + at, source->data,
                        (uint32_t)size_min(limit, (size_t)ahead * BACKWARD_FACTOR));
}

static inline void offer(const struct search *search, uint32_t at, const struct source *source,
                         struct span span) {
    struct match match = {at - span.behind, at + span.ahead, source->offset, UINT32_MAX, 0};
    if (source->in_dictionary) {
        uint32_t reach = reach_at(search, match.start);
        match.distance += reach + span.behind;
        match.shrinks_from = match.start + (search->window - reach);
    }
    if (match.distance <= search->distance_limit)
        paths_offer(search->paths, &match);
}

void search_recent(const struct search *search, uint32_t at) {
    const struct recent_distances recent = paths_longest(search->paths)->recent;
    const uint8_t *text = search->history->text + at;
    for (size_t age = 0; age < COUNT_OF(recent.at); age++) {
        struct source source = source_at(search, at, recent.at[age]);
        if (source.after < 2 || memcmp(source.data, text, 2) != 0)
            continue;
        uint32_t ahead = length_ahead(search, at, &source);
        if (ahead >= 2)
            offer(search, at, &source,
                  (struct span){ahead, length_behind(search, at, &source, ahead)});
    }
}

/* Sources come nearest first, so one that covers nothing new is no use. */
static inline void try_source(const struct search *search, uint32_t at, const struct source *source,
                              struct span *covered) {
    uint32_t ahead = length_ahead(search, at, source);
    if (ahead < SHORT_KEY_LENGTH)
        return;
    uint32_t behind = length_behind(search, at, source, ahead);
    if (ahead <= covered->ahead && ahead + behind <= covered->ahead + covered->behind)
        return;
    *covered = (struct span){ahead, behind};
    offer(search, at, source, *covered);
}

static inline void try_window(const struct search *search, uint32_t at, struct table_hits hits,
                              struct span *covered) {
    uint32_t position = (uint32_t)history_position_of(search->history, at);
    while (hits.marks && covered->ahead < LENGTH_ENOUGH) {
        struct source source = window_source(search, at, position - table_next_hit(&hits));
        if (source.after > 0)
            try_source(search, at, &source, covered);
    }
}

static inline void try_dictionary(const struct search *search, uint32_t at, struct table_hits hits,
                                  struct span *covered) {
    while (hits.marks && covered->ahead < LENGTH_ENOUGH) {
        struct source source = dictionary_source(search, table_next_hit(&hits));
        try_source(search, at, &source, covered);
    }
}

static bool has_prefixes(const struct search *search) {
    return search->index && search->index->dictionary->prefix_length > 0;
}

uint32_t search_keys(const struct search *search, uint32_t at) {
    const uint8_t *key = search->history->text + at;
    const uint64_t hashes[] = {hash_of(key, SHORT_KEY_LENGTH), hash_of(key, LONG_KEY_LENGTH)};
    struct span covered = {0};
    for (enum key kind = KEY_SHORT; kind <= KEY_LONG; kind++)
        try_window(search, at, table_find(&search->history->tables[kind], hashes[kind]), &covered);
    for (enum key kind = KEY_SHORT; kind <= KEY_LONG && has_prefixes(search); kind++)
        try_dictionary(search, at, table_find(&search->index->tables[kind], hashes[kind]),
                       &covered);
    return covered.ahead;
}

bool search_words(const struct search *search, uint32_t at) {
    struct word_match words[WORD_MATCHES_MAX];
    size_t count = word_index_find(&search->index->words, search->history->text,
                                   search->paths->steps[0].end, at, search->history->end, words);
    for (size_t i = 0; i < count; i++) {
        size_t distance = reach_at(search, words[i].start) +
                          search->index->dictionary->prefix_length + 1 + words[i].id;
        if (distance <= search->distance_limit)
            paths_offer(search->paths,
                        &(struct match){words[i].start, words[i].end, (uint32_t)distance,
                                        UINT32_MAX, words[i].word_length});
    }
    return count > 0;
}

/* `*reached` is the end of the longest match so far. Only one that passes it is offered. */
static void try_landmark(const struct search *search, uint32_t at, struct source source,
                         uint32_t *reached) {
    uint32_t known = (uint32_t)size_max(*reached, at) - at;
    if (source.after <= known || *reached == search->history->end ||
        source.data[known] != search->history->text[at + known])
        return;
    uint32_t ahead = length_ahead(search, at, &source);
    if (ahead < LANDMARK_LENGTH || ahead <= known)
        return;
    *reached = at + ahead;
    offer(search, at, &source, (struct span){ahead, length_behind(search, at, &source, ahead)});
}

static void look_up_landmark(const struct search *search, const struct landmark *landmark,
                             uint32_t *reached) {
    const struct history *history = search->history;
    uint32_t at = (uint32_t)(landmark->start - history->text);
    uint32_t position = (uint32_t)history_position_of(history, at);
    struct table_hits hits = {0};
    if (history->tables[KEY_LANDMARK].rows)
        hits = table_find(&history->tables[KEY_LANDMARK], landmark->hash);
    while (hits.marks)
        try_landmark(search, at, window_source(search, at, position - table_next_hit(&hits)),
                     reached);
    if (has_prefixes(search))
        hits = table_find(&search->index->tables[KEY_LANDMARK], landmark->hash);
    while (hits.marks)
        try_landmark(search, at, dictionary_source(search, table_next_hit(&hits)), reached);
}

bool search_landmarks(const struct search *search, uint32_t at) {
    if (at + LANDMARK_SPACING + LANDMARK_LENGTH + 8 > search->history->end ||
        (!search->history->tables[KEY_LANDMARK].rows && !has_prefixes(search)))
        return false;
    history_enter_landmarks(search->history, at);
    uint32_t reached = 0;
    for (uint32_t phase = 0; phase < 8; phase++) {
        struct landmark landmark = landmark_at(search->history->text + at + phase);
        for (uint32_t moved = 0; moved < LANDMARK_SPACING; moved += 8) {
            look_up_landmark(search, &landmark, &reached);
            landmark_move(&landmark, 8);
        }
    }
    return reached > 0;
}

uint32_t search_onward(const struct search *search, uint32_t start, uint32_t distance,
                       uint32_t at) {
    struct source source = source_at(search, start, distance);
    if (source.after <= at - start)
        return 0;
    source.data += at - start;
    source.after -= at - start;
    return length_ahead(search, at, &source);
}
