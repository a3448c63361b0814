#include "codec/brotli/encode/search.h"

#include "codec/brotli/encode/records.h"
#include "codec/common/match_length.h"

enum {
    /* One comparison looks this far both ways. */
    GLANCE = MATCH_STRIDE / 2,
    /* A match of this length ends the search at its place. */
    LENGTH_ENOUGH = 128,
    /* A short key seldom finds anything that beats a match of this length: in the window, and in
       the dictionary. */
    WINDOW_LENGTH_ENOUGH = 64,
    DICTIONARY_LENGTH_ENOUGH = 6,
    /* A match is followed backwards for this many times its length ahead, which bounds the work
     * for each byte. */
    BACKWARD_FACTOR = 64,
    /* In a shorter stream, the other keys miss too little for landmarks to repay their time. */
    LANDMARK_STREAM_MIN = 4096,
    /* Enough to pay for the first copy from the record before. */
    RECORD_PROMISE = 24 * PRICE_OF_A_BIT,
};

/* Where a copy would read from. It stays in the window or in the dictionary: Google's decoder
 * refuses a copy that runs from one into the other. */
struct source {
    const uint8_t *data;
    uint32_t before; /* how many bytes before it can be copied */
    uint32_t after;  /* and from it on; 0 if there is no such source */
    uint32_t offset; /* the distance, but from the window's far end for a dictionary */
    bool in_dictionary;
};

/* A place in the text, and how far a match may reach from it. */
struct place {
    const uint8_t *text;
    uint32_t at;
    uint32_t before;
    uint32_t after;
    uint32_t window; /* the longest distance whose text the lookback has */
    uint32_t position;
};

/* A match that covers a place. */
struct find {
    uint32_t ahead;
    uint32_t behind;
    uint32_t offset;
    bool in_dictionary;
};

ALWAYS_INLINE struct place place_at(const struct search *search, uint32_t at) {
    const struct lookback *lookback = search->lookback;
    return (struct place){lookback->text + at,
                          at,
                          at - search->paths->steps[0].end,
                          lookback->end - at,
                          lesser(at - LOOKBACK_FIRST, search->window),
                          (uint32_t)lookback_position_of(lookback, at)};
}

/* The longest distance at `at` that means the window. */
ALWAYS_INLINE uint32_t reach_at(const struct search *search, uint32_t at) {
    uint64_t position = lookback_position_of(search->lookback, at);
    return position < search->window ? (uint32_t)position : search->window;
}

ALWAYS_INLINE uint32_t prefix_length(const struct search *search) {
    return search->index ? search->index->prefix_length : 0;
}

ALWAYS_INLINE struct source window_source(const struct place *place, uint32_t distance) {
    if (distance - 1 >= place->window)
        return (struct source){0};
    return (struct source){place->text - distance, place->at - distance - LOOKBACK_FIRST,
                           UINT32_MAX, distance, false};
}

ALWAYS_INLINE struct source dictionary_source(const struct search *search, uint32_t address) {
    uint32_t rest = search->index->prefix_length - address;
    bool in_reach = rest + search->window <= search->distance_limit;
    return (struct source){index_prefix_at(search->index, address), address, in_reach ? rest : 0,
                           rest, true};
}

ALWAYS_INLINE struct source source_at(const struct search *search, const struct place *place,
                                      uint32_t distance) {
    uint32_t reach = reach_at(search, place->at);
    if (distance <= reach)
        return window_source(place, distance);
    if (distance - reach > prefix_length(search))
        return (struct source){0};
    return dictionary_source(search, prefix_length(search) - (distance - reach));
}

ALWAYS_INLINE struct find measure(const struct place *place, const struct source *source) {
    uint32_t equal = match_kernel_baseline(place->text - GLANCE, source->data - GLANCE);
    uint32_t ahead_max = lesser(place->after, source->after);
    uint32_t behind_max = lesser(place->before, source->before);
    uint32_t ahead = lesser(match_equal_at_front(equal >> GLANCE), ahead_max);
    uint32_t behind = lesser(match_equal_at_back(equal << GLANCE), behind_max);
    if (ahead == GLANCE)
        ahead += match_length(match_kernel_baseline, place->text + GLANCE, source->data + GLANCE,
                              ahead_max - GLANCE);
    if (behind == GLANCE)
        behind +=
            match_length_before(match_kernel_baseline, place->text - GLANCE, source->data - GLANCE,
                                lesser(behind_max - GLANCE, ahead * BACKWARD_FACTOR));
    return (struct find){ahead, behind, source->offset, source->in_dictionary};
}

static void offer(const struct search *search, uint32_t at, struct find find) {
    struct match match = {.start = at - find.behind,
                          .end = at + find.ahead,
                          .distance = find.offset,
                          .shrinks_from = UINT32_MAX};
    if (find.in_dictionary) {
        uint32_t reach = reach_at(search, match.start);
        match.distance += reach + find.behind;
        match.shrinks_from = match.start + (search->window - reach);
    }
    if (match.distance <= search->distance_limit)
        paths_offer(search->paths, &match);
}

ALWAYS_INLINE bool starts_a_copy(const struct place *place, const struct source *source) {
    return memcmp(source->data, place->text, COPY_LENGTH_MIN) == 0;
}

/* Whether the bytes up to and including the place are equal, for the length of a short key. */
ALWAYS_INLINE bool ends_a_key(const struct place *place, const struct source *source) {
    const uint32_t behind = SHORT_KEY_LENGTH - 1;
    return memcmp(source->data - behind, place->text - behind, SHORT_KEY_LENGTH) == 0 &&
           lesser(place->before, source->before) >= behind;
}

void search_recent(const struct search *search, uint32_t at) {
    const struct recent_distances recent = paths_longest(search->paths)->recent;
    const struct place place = place_at(search, at);
    for (size_t age = 0; age < COUNT_OF(recent.at); age++) {
        struct source source = source_at(search, &place, recent.at[age]);
        if (source.after >= COPY_LENGTH_MIN &&
            (starts_a_copy(&place, &source) || ends_a_key(&place, &source)))
            offer(search, at, measure(&place, &source));
    }
}

/* The matches that the tables give for one place. */
struct contest {
    const struct search *search;
    struct place place;
    int32_t best_score;
    struct find best;
};

/* The score is roughly in bits. A byte behind counts half, as another match may have it. */
ALWAYS_INLINE void compete(struct contest *contest, const struct source *source) {
    struct find find = measure(&contest->place, source);
    uint32_t distance = source->offset + (source->in_dictionary ? contest->place.window : 0);
    int32_t score = (int32_t)(4 * find.ahead + 2 * find.behind - floor_log2(distance));
    if (contest->search->thorough && find.ahead >= SHORT_KEY_LENGTH &&
        (score > contest->best_score || find.ahead > contest->best.ahead))
        offer(contest->search, contest->place.at, find);
    bool better = score > contest->best_score;
    contest->best_score = better ? score : contest->best_score;
    contest->best.ahead = better ? find.ahead : contest->best.ahead;
    contest->best.behind = better ? find.behind : contest->best.behind;
    contest->best.offset = better ? find.offset : contest->best.offset;
    contest->best.in_dictionary = better ? find.in_dictionary : contest->best.in_dictionary;
}

ALWAYS_INLINE void try_window(struct contest *contest, struct table_hits hits) {
    while (hits.marks && contest->best.ahead < LENGTH_ENOUGH) {
        struct source source =
            window_source(&contest->place, contest->place.position - table_next_hit(&hits));
        if (source.after > 0)
            compete(contest, &source);
    }
}

ALWAYS_INLINE void try_dictionary(struct contest *contest, struct table_hits hits) {
    while (hits.marks && contest->best.ahead < LENGTH_ENOUGH) {
        struct source source = dictionary_source(contest->search, table_next_hit(&hits));
        compete(contest, &source);
    }
}

ALWAYS_INLINE void prefetch_rows(const struct table *tables, const uint8_t *text) {
    __builtin_prefetch(table_row_of(&tables[KEY_SHORT], hash_of(text, SHORT_KEY_LENGTH)));
    __builtin_prefetch(table_row_of(&tables[KEY_LONG], hash_of(text, LONG_KEY_LENGTH)));
}

uint32_t search_keys(const struct search *search, uint32_t at) {
    struct contest contest = {search, place_at(search, at), INT32_MIN, {0}};
    const uint8_t *text = contest.place.text;
    const struct table *own = search->lookback->tables;
    const struct table *shared = prefix_length(search) > 0 ? search->index->tables : NULL;
    /* The later place is searched soon, whether this one is near a match's end or in none. */
    prefetch_rows(own, text);
    prefetch_rows(own, text + SHORT_KEY_LENGTH - 1);
    if (shared) {
        prefetch_rows(shared, text);
        prefetch_rows(shared, text + SHORT_KEY_LENGTH - 1);
    }
    lookback_enter(search->lookback, at);

    uint64_t short_hash = hash_of(text, SHORT_KEY_LENGTH);
    uint64_t long_hash = hash_of(text, LONG_KEY_LENGTH);
    try_window(&contest, table_find(&own[KEY_LONG], long_hash));
    if (shared)
        try_dictionary(&contest, table_find(&shared[KEY_LONG], long_hash));
    if (search->thorough || contest.best.ahead < WINDOW_LENGTH_ENOUGH)
        try_window(&contest, table_find(&own[KEY_SHORT], short_hash));
    if (shared && (search->thorough || contest.best.ahead < DICTIONARY_LENGTH_ENOUGH))
        try_dictionary(&contest, table_find(&shared[KEY_SHORT], short_hash));
    if (!search->thorough && contest.best.ahead >= SHORT_KEY_LENGTH)
        offer(search, at, contest.best);
    return contest.best.ahead;
}

static bool starts_alike(const struct place *place, struct source source) {
    return source.after > 0 && memcmp(source.data, place->text, SHORT_KEY_LENGTH) == 0;
}

uint32_t search_next_repeat(const struct search *search, uint32_t at) {
    const struct place place = place_at(search, at);
    struct source last = source_at(search, &place, paths_longest(search->paths)->recent.at[0]);
    if (last.after == 0)
        return SEARCH_NOWHERE;
    uint32_t equal = match_kernel_baseline(place.text, last.data);
    uint32_t pairs = equal & equal >> 1;
    return pairs ? at + (uint32_t)__builtin_ctz(pairs) : SEARCH_NOWHERE;
}

bool search_glimpse(const struct search *search, uint32_t at) {
    const struct place place = place_at(search, at);
    uint64_t hash = hash_of(place.text, SHORT_KEY_LENGTH);
    struct table_hits hits = table_find(&search->lookback->tables[KEY_SHORT], hash);
    while (hits.marks)
        if (starts_alike(&place, window_source(&place, place.position - table_next_hit(&hits))))
            return true;
    if (prefix_length(search) > 0)
        hits = table_find(&search->index->tables[KEY_SHORT], hash);
    while (hits.marks)
        if (starts_alike(&place, dictionary_source(search, table_next_hit(&hits))))
            return true;
    return false;
}

void search_records(const struct search *search, uint32_t at) {
    const struct place place = place_at(search, at);
    if (place.after < RECORDS_STUDIED_LENGTH)
        return;
    struct records records = records_find(place.text, place.window);
    if (records.size > 0)
        paths_offer(search->paths, &(struct match){.start = at + records.first,
                                                   .end = at + records.first + RECORDS_RUN,
                                                   .distance = records.size,
                                                   .shrinks_from = UINT32_MAX,
                                                   .promise = RECORD_PROMISE});
}

bool search_words(const struct search *search, uint32_t at) {
    struct word_match words[WORD_MATCHES_MAX];
    size_t count = word_index_find(&search->index->words, search->lookback->text,
                                   search->paths->steps[0].end, at, search->lookback->end, words);
    uint32_t steps = search->paths->step_count;
    for (size_t i = 0; i < count; i++) {
        size_t distance =
            (size_t)reach_at(search, words[i].start) + prefix_length(search) + 1 + words[i].id;
        if (distance <= search->distance_limit)
            paths_offer(search->paths, &(struct match){.start = words[i].start,
                                                       .end = words[i].end,
                                                       .distance = (uint32_t)distance,
                                                       .shrinks_from = UINT32_MAX,
                                                       .word_length = words[i].word_length});
    }
    return search->paths->step_count > steps;
}

/* The matches that the landmarks after one place give. */
struct sighting {
    uint32_t at;
    uint32_t start; /* the earliest */
    uint32_t end;   /* of the longest match of any kind; only one that passes it counts */
};

static void try_landmark(const struct search *search, const struct place *place,
                         struct source source, struct sighting *sighting) {
    uint32_t known = (uint32_t)size_max(sighting->end, place->at) - place->at;
    if (known >= lesser(source.after, place->after) || source.data[known] != place->text[known])
        return;
    struct find find = measure(place, &source);
    if (find.ahead < LANDMARK_LENGTH || find.ahead <= known)
        return;
    sighting->start = lesser(sighting->start, place->at - find.behind);
    sighting->end = place->at + find.ahead;
    if (place->at - find.behind <= sighting->at)
        offer(search, place->at, find);
}

static void look_up_landmark(const struct search *search, const struct landmark *landmark,
                             struct sighting *sighting) {
    const struct table *own = &search->lookback->tables[KEY_LANDMARK];
    const struct place place =
        place_at(search, (uint32_t)(landmark->start - search->lookback->text));
    struct table_hits hits = {0};
    if (own->rows)
        hits = table_find(own, landmark->hash);
    while (hits.marks)
        try_landmark(search, &place, window_source(&place, place.position - table_next_hit(&hits)),
                     sighting);
    if (prefix_length(search) > 0)
        hits = table_find(&search->index->tables[KEY_LANDMARK], landmark->hash);
    while (hits.marks)
        try_landmark(search, &place, dictionary_source(search, table_next_hit(&hits)), sighting);
}

uint32_t search_landmarks(const struct search *search, uint32_t at) {
    if (search->lookback->position < LANDMARK_STREAM_MIN ||
        at + LANDMARK_SPACING + LANDMARK_LENGTH + 8 > search->lookback->end ||
        (!search->lookback->tables[KEY_LANDMARK].rows && prefix_length(search) == 0))
        return SEARCH_NOWHERE;
    lookback_enter_landmarks(search->lookback, at);
    struct sighting sighting = {
        .at = at, .start = SEARCH_NOWHERE, .end = paths_longest(search->paths)->end};
    for (uint32_t phase = 0; phase < 8; phase++) {
        struct landmark landmark = landmark_at(search->lookback->text + at + phase);
        for (uint32_t moved = 0; moved < LANDMARK_SPACING; moved += 8) {
            look_up_landmark(search, &landmark, &sighting);
            landmark_move(&landmark, 8);
        }
    }
    return sighting.start;
}

uint32_t search_onward(const struct search *search, uint32_t start, uint32_t distance,
                       uint32_t at) {
    const struct place place = place_at(search, start);
    struct source source = source_at(search, &place, distance);
    uint32_t done = at - start;
    if (source.after <= done)
        return 0;
    return match_length(match_kernel_baseline, place.text + done, source.data + done,
                        lesser(source.after, place.after) - done);
}
