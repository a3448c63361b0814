#include "codec/brotli/encode/words.h"

#include "codec/common/logarithm.h"

#include <stdlib.h>

enum {
    TRANSFORMS_MAX = 256,
    /* A small file can describe billions. Operations that would pass this are left out. */
    BODIES_MAX = 1 << 21,
    BODY_BITS_MAX = 19,
    /* A body is stored as its lexicon, its operation's first transform and its word's index. */
    INDEX_BITS = 15,
    TRANSFORM_BITS = 8,
    /* With this many more rows than bodies would fill, hardly one is pushed out. */
    BODIES_PER_ROW = 2,
    LENGTHS_PER_ROW_BITS = 1,
};

struct word_transform {
    struct brotli_transform transform;
    uint8_t next; /* with the same operation, or 0 */
    bool indexed; /* only for the first with its operation */
};

static struct word_transform *transforms_of(const struct word_index *words, size_t lexicon) {
    return words->transforms + lexicon * TRANSFORMS_MAX;
}

/* What the index knows of the bodies that begin like `body`. */
struct beginning {
    uint32_t *lengths;
    /* No body is as short as these bits stand for, so they tell more of the hash. */
    uint32_t mark;
};

static struct beginning beginning_of(const struct word_index *words, const uint8_t *body) {
    uint32_t bits = words->bodies.bits + LENGTHS_PER_ROW_BITS;
    uint64_t hash = hash_of(body, BROTLI_WORD_MIN);
    return (struct beginning){&words->lengths[hash >> (64 - bits)],
                              1U << (hash >> 32) % BROTLI_WORD_MIN};
}

static size_t omitted_by(enum brotli_operation operation) {
    if (operation <= BROTLI_OMIT_LAST_9)
        return operation;
    bool omits_first = operation >= BROTLI_OMIT_FIRST_1 && operation <= BROTLI_OMIT_FIRST_9;
    return omits_first ? operation - BROTLI_OMIT_FIRST_1 + 1 : 0;
}

static size_t write_body(const struct brotli_transform *transform, struct bytes word,
                         uint8_t *body) {
    struct brotli_transform bare = *transform;
    bare.prefix.length = bare.suffix.length = 0;
    return brotli_transform_apply(&bare, word, body);
}

/* The other built-in operations are so seldom of use that they would only slow every search. */
static bool is_worth_indexing(const struct brotli_lexicon *lexicon,
                              enum brotli_operation operation) {
    const struct brotli_lexicon built_in = brotli_built_in_lexicon();
    bool custom = lexicon->words.data != built_in.words.data ||
                  lexicon->transforms.triplets != built_in.transforms.triplets;
    return custom || operation <= BROTLI_OMIT_LAST_1 || operation == BROTLI_FERMENT_FIRST ||
           operation == BROTLI_FERMENT_ALL;
}

/* Returns whether transform `id` is the first with its operation. */
static bool link_transform(struct word_transform *transforms, size_t id) {
    const struct brotli_transform *added = &transforms[id].transform;
    for (size_t earlier = id; earlier-- > 0;) {
        const struct brotli_transform *other = &transforms[earlier].transform;
        if (other->operation == added->operation && other->parameter == added->parameter) {
            transforms[earlier].next = (uint8_t)id;
            return false;
        }
    }
    return true;
}

/* Returns how many bodies there will be. Every lexicon's first transforms have priority. */
static size_t choose_operations(const struct word_index *words) {
    size_t bodies = 0;
    for (size_t id = 0; id < TRANSFORMS_MAX; id++) {
        for (size_t number = 0; number < words->dictionary->lexicon_count; number++) {
            const struct brotli_lexicon *lexicon = &words->dictionary->lexicons[number];
            struct word_transform *transforms = transforms_of(words, number);
            if (id >= lexicon->transforms.count)
                continue;
            transforms[id].transform = brotli_transform_at(&lexicon->transforms, id);
            enum brotli_operation operation = transforms[id].transform.operation;
            if (!link_transform(transforms, id) || !is_worth_indexing(lexicon, operation))
                continue;
            size_t more = 0;
            for (size_t length = BROTLI_WORD_MIN; length <= BROTLI_WORD_MAX; length++)
                more += brotli_word_count(&lexicon->words, length);
            transforms[id].indexed = bodies + more <= BODIES_MAX;
            bodies += transforms[id].indexed ? more : 0;
        }
    }
    return bodies;
}

static void enter_bodies(const struct word_index *words, size_t lexicon, size_t id) {
    const struct brotli_word_list *list = &words->dictionary->lexicons[lexicon].words;
    const struct brotli_transform *transform = &transforms_of(words, lexicon)[id].transform;
    uint8_t body[BROTLI_WORD_MAX + 1] = {0};
    for (size_t length = BROTLI_WORD_MIN + omitted_by(transform->operation);
         length <= BROTLI_WORD_MAX; length++) {
        for (size_t i = 0; i < brotli_word_count(list, length); i++) {
            size_t body_length = write_body(transform, brotli_word_at(list, length, i), body);
            struct beginning beginning = beginning_of(words, body);
            *beginning.lengths |= 1U << body_length | beginning.mark;
            table_put(&words->bodies, hash_of(body, body_length),
                      (uint32_t)((lexicon << TRANSFORM_BITS | id) << INDEX_BITS | i));
        }
    }
}

bool word_index_build(struct word_index *words, const struct brotli_dictionary *dictionary) {
    words->dictionary = dictionary;
    words->transforms =
        calloc(dictionary->lexicon_count * TRANSFORMS_MAX, sizeof *words->transforms);
    if (!words->transforms)
        return false;
    uint32_t bits = table_bits_for(choose_operations(words) / BODIES_PER_ROW, BODY_BITS_MAX);
    words->bodies = (struct table){calloc(1, table_size(bits)), bits};
    words->lengths = calloc((size_t)1 << (bits + LENGTHS_PER_ROW_BITS), sizeof *words->lengths);
    if (!words->bodies.rows || !words->lengths)
        return false;
    /* Backwards, so that a full row keeps the words with the shortest distances. */
    for (size_t id = TRANSFORMS_MAX; id-- > 0;)
        for (size_t lexicon = dictionary->lexicon_count; lexicon-- > 0;)
            if (transforms_of(words, lexicon)[id].indexed)
                enter_bodies(words, lexicon, id);
    return true;
}

void word_index_release(struct word_index *words) {
    free(words->transforms);
    free(words->bodies.rows);
    free(words->lengths);
}

size_t word_index_size(const struct word_index *words) {
    return words->dictionary->lexicon_count * TRANSFORMS_MAX * sizeof *words->transforms +
           table_size(words->bodies.bits) +
           (sizeof *words->lengths << (words->bodies.bits + LENGTHS_PER_ROW_BITS));
}

/* One call of word_index_find. */
struct word_search {
    const struct word_index *words;
    const uint8_t *text;
    uint32_t first;
    uint32_t at;
    uint32_t end;
    struct word_match *matches;
    size_t count;
};

/* The ids that come before those of `lexicon`, for a word that starts at `place`. */
static size_t ids_before(const struct brotli_dictionary *dictionary, size_t lexicon, size_t length,
                         const uint8_t *place) {
    size_t front =
        dictionary->context_map[brotli_context(BROTLI_CONTEXT_UTF8, place[-1], place[-2])];
    if (lexicon == front)
        return 0;
    size_t ids = front > lexicon ? brotli_lexicon_span(&dictionary->lexicons[front], length) : 0;
    for (size_t earlier = 0; earlier < lexicon; earlier++)
        ids += brotli_lexicon_span(&dictionary->lexicons[earlier], length);
    return ids;
}

static bool stands_at(struct bytes affix, const uint8_t *place) {
    return affix.length == 0 ||
           (affix.data[0] == place[0] && memcmp(affix.data, place, affix.length) == 0);
}

static bool affixes_fit(const struct word_search *search, const struct brotli_transform *transform,
                        uint32_t body_end) {
    return transform->suffix.length <= search->end - body_end &&
           transform->prefix.length <= search->at - search->first &&
           stands_at(transform->suffix, search->text + body_end) &&
           stands_at(transform->prefix, search->text + search->at - transform->prefix.length);
}

/* Takes each transform that covers more on either side than those before it. */
static void try_body(struct word_search *search, uint32_t stored, uint32_t body_length) {
    const struct brotli_dictionary *dictionary = search->words->dictionary;
    size_t lexicon = stored >> (INDEX_BITS + TRANSFORM_BITS);
    size_t id = stored >> INDEX_BITS & (TRANSFORMS_MAX - 1);
    size_t index = stored & ((1U << INDEX_BITS) - 1);
    const struct brotli_word_list *list = &dictionary->lexicons[lexicon].words;
    const struct word_transform *transforms = transforms_of(search->words, lexicon);
    size_t length = body_length + omitted_by(transforms[id].transform.operation);
    if (length > BROTLI_WORD_MAX || index >= brotli_word_count(list, length))
        return;
    uint8_t body[BROTLI_WORD_MAX];
    write_body(&transforms[id].transform, brotli_word_at(list, length, index), body);
    if (memcmp(body, search->text + search->at, body_length) != 0)
        return;
    struct word_match widest = {.start = UINT32_MAX};
    do {
        const struct brotli_transform *transform = &transforms[id].transform;
        uint32_t start = search->at - (uint32_t)transform->prefix.length;
        uint32_t end = search->at + body_length + (uint32_t)transform->suffix.length;
        if ((start < widest.start || end > widest.end) &&
            affixes_fit(search, transform, search->at + body_length)) {
            size_t before = ids_before(dictionary, lexicon, length, search->text + start);
            widest =
                (struct word_match){start, end, (uint32_t)length,
                                    (uint32_t)(before + (id << list->size_bits[length] | index))};
            search->matches[search->count++] = widest;
        }
        id = transforms[id].next;
    } while (id != 0 && search->count < WORD_MATCHES_MAX);
}

size_t word_index_find(const struct word_index *words, const uint8_t *text, uint32_t first,
                       uint32_t at, uint32_t end, struct word_match matches[WORD_MATCHES_MAX]) {
    struct word_search search = {words, text, first, at, end, matches, 0};
    struct beginning beginning = beginning_of(words, text + at);
    if (!(*beginning.lengths & beginning.mark))
        return 0;
    uint32_t lengths = *beginning.lengths >> BROTLI_WORD_MIN << BROTLI_WORD_MIN;
    if (end - at < BROTLI_WORD_MAX)
        lengths &= (2U << (end - at)) - 1;
    while (lengths != 0 && search.count == 0) {
        uint32_t length = floor_log2(lengths);
        lengths ^= 1U << length;
        struct table_hits hits = table_find(&words->bodies, hash_of(text + at, length));
        while (hits.marks && search.count == 0)
            try_body(&search, table_next_hit(&hits), length);
    }
    return search.count;
}
