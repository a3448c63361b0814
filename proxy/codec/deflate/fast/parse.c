#include "codec/deflate/fast/parse.h"

#include "codec/deflate/fast/search.h"

enum {
    /* A match's two symbols take 12 bits in the fixed code, and about as many in a dynamic one
     * once its header is counted. One more leaves narrow wins to a better match nearby. */
    MATCH_SYMBOL_BITS = 13,
    /* Later searches begin where values in a message change, which is near the ends of matches.
     * Entering what lies between would cost time and push older strings out of the index. */
    INDEXED_HEAD = 3,
    INDEXED_TAIL = 4,
    /* In a long match a few more are entered. The step is odd, as searches go two at a time and
     * records come in even sizes. */
    LONG_MATCH_MIN = 96,
    LONG_MATCH_STEP = 15,
    /* Steps grow by SKIP_GROWTH for every 1 << shift bytes since the last match. A match that is
     * stepped into is extended backwards, so only short ones are lost. */
    SKIP_GROWTH = 5,
    SKIP_SHIFT = 7,
    SKIM_SKIP_SHIFT = 5,
    /* Past this, the text itself picks each step, between this and twice as much. Two passes over
     * the same noise then soon fall into step, and the second finds what the first entered. */
    SKIP_STEADY = 32,
};

/* The block so far. */
struct progress {
    struct sequence *first;
    struct sequence *next;
    uint32_t covered; /* where the last sequence ends in the text */
};

/* Whether a match is cheaper than its bytes as literals. Never for less than MATCH_MIN. */
static inline bool pays(const struct parser *parser, int32_t length, uint32_t distance) {
    int32_t match_bits = MATCH_SYMBOL_BITS - 1 + (int32_t)floor_log2(distance);
    return length >= MATCH_MIN && length * (int32_t)parser->literal_bits > match_bits;
}

/* Adds a match that could begin as early as `start`, and takes back those before it that it
 * leaves too little of. So a poor first choice is mended by the search at its end, whose key
 * holds the very bytes that it failed on. This does more for size than any search for a better
 * first choice. */
static inline void add_match(const struct parser *parser, struct progress *progress, uint32_t start,
                             uint32_t end, uint32_t distance) {
    while (progress->next > progress->first) {
        struct sequence last = progress->next[-1];
        uint32_t last_start = progress->covered - last.length;
        if (pays(parser, (int32_t)(start - last_start), last.distance))
            break;
        progress->covered = last_start - last.literal_count;
        progress->next--;
    }
    start = start > progress->covered ? start : progress->covered;
    *progress->next++ = (struct sequence){start - progress->covered, end - start, distance};
    progress->covered = end;
}

ALWAYS_INLINE void enter(const struct parser *parser, const uint8_t *string, bool thorough) {
    uint16_t position = position_of(parser, (uint32_t)(string - parser->text));
    uint16_t *entry_3 = index_entry_3(parser->history.index, string);
    *index_entry_4(parser->history.index, string) = position;
    if (thorough)
        *entry_3 = position;
}

/* Enters the strings at both ends of a match, from `unseen` on. A short match has some entered
 * twice, which is cheaper than a loop whose length is a surprise. */
ALWAYS_INLINE void enter_ends(const struct parser *parser, uint32_t unseen, uint32_t end,
                              bool thorough) {
#pragma GCC unroll 8
    for (uint32_t i = 0; i < INDEXED_HEAD; i++)
        enter(parser, parser->text + lesser(unseen + i, end - 1), thorough);
#pragma GCC unroll 8
    for (uint32_t i = INDEXED_TAIL; i > 0; i--)
        enter(parser, parser->text + end - i, thorough);
}

/* Keeps text that only ever recurs within long matches from ageing out of the index. One hit is
 * enough to find it all again. */
static inline void enter_long_match(const struct parser *parser, struct match match) {
    struct index index = parser->history.index;
    uint32_t end = match.start + match.length;
    for (uint32_t at = match.start + LONG_MATCH_STEP; at + INDEX_KEY_MAX < end;
         at += LONG_MATCH_STEP)
        *index_entry_16(index, parser->text + at) = position_of(parser, at);
}

/* A match that was cut off at MATCH_MAX probably goes on, so the next search is sent there. */
static inline void suggest(const struct parser *parser, uint32_t at, uint32_t distance) {
    *index_entry_16(parser->history.index, parser->text + at) = position_of(parser, at - distance);
}

/* No skip passes the last string: messages tend to end alike, whatever is in them. */
static inline uint32_t skip(const struct parser *parser, uint32_t at, uint32_t count) {
    if (count > SKIP_STEADY)
        count = SKIP_STEADY + parser->text[at] % SKIP_STEADY;
    if (at + count + INDEXED_TAIL <= parser->length)
        return at + count;
    return at + INDEXED_TAIL < parser->length ? parser->length - INDEXED_TAIL : at;
}

static inline void finish_block(const struct parser *parser, struct progress progress,
                                uint32_t start, struct block *block) {
    block->sequence_count = (uint32_t)(progress.next - progress.first);
    uint32_t end = block->sequence_count < BLOCK_SEQUENCES_MAX ? parser->length : progress.covered;
    block->text = (struct bytes){parser->text + start, end - start};
    block->literal_count = end - start;
    for (uint32_t i = 0; i < block->sequence_count; i++)
        block->literal_count -= block->sequences[i].length;
}

/* Searches two neighbouring places at a time. The processor overlaps the two, and the choice
 * between them is the lazy matching of other encoders. */
ALWAYS_INLINE void parse_with(match_kernel *kernel, struct parser parser, uint32_t start,
                              struct block *block, bool thorough) {
    struct progress progress = {block->sequences, block->sequences, start};
    uint32_t skip_shift = parser.effort == EFFORT_SKIM ? SKIM_SKIP_SHIFT : SKIP_SHIFT;
    uint32_t at = start;
    while (at + MATCH_MIN <= parser.length) {
        candidate first = search_at(kernel, &parser, at, thorough);
        candidate second = search_at(kernel, &parser, at + 1, thorough);
        /* Starting later costs a literal, so it must at least be longer. */
        bool later = second > first + CANDIDATE_BYTE / 2;
        candidate best = (candidate)choose(later, (uint32_t)second, (uint32_t)first);
        struct match match = {at, 0, 1};
        if (pays(&parser, (int32_t)candidate_length(best), candidate_distance(best)))
            match = extend_forwards(kernel, &parser, at + later, best);
        if (!pays(&parser, (int32_t)match.length, match.distance)) {
            at = skip(&parser, at + 2, ((at - progress.covered) >> skip_shift) * SKIP_GROWTH);
            continue;
        }
        uint32_t end = match.start + match.length;
        uint32_t earliest = match.start - reach_backwards(kernel, &parser, match, start);
        add_match(&parser, &progress, earliest, end, match.distance);
        enter_ends(&parser, at + 2, end, thorough);
        if (match.length >= LONG_MATCH_MIN)
            enter_long_match(&parser, match);
        if (end - earliest == MATCH_MAX)
            suggest(&parser, end, match.distance);
        if (progress.next == block->sequences + BLOCK_SEQUENCES_MAX)
            break;
        at = end;
    }
    finish_block(&parser, progress, start, block);
}

ALWAYS_INLINE void parse(match_kernel *kernel, const struct parser *parser, uint32_t start,
                         struct block *block) {
    if (parser->effort == EFFORT_THOROUGH)
        parse_with(kernel, *parser, start, block, true);
    else
        parse_with(kernel, *parser, start, block, false);
}

static void parse_portable(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_kernel_portable, parser, start, block);
}

#if defined(__x86_64__)
static void parse_sse2(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_kernel_sse2, parser, start, block);
}

MATCH_TARGET_AVX2 static void parse_avx2(const struct parser *parser, uint32_t start,
                                         struct block *block) {
    parse(match_kernel_avx2, parser, start, block);
}
#elif defined(__aarch64__)
static void parse_neon(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_kernel_neon, parser, start, block);
}
#endif

parse_function *parse_function_for(enum cpu_level cpu) {
    switch (cpu) {
#if defined(__x86_64__)
    case CPU_SSE2:
        return parse_sse2;
    case CPU_AVX2:
        return parse_avx2;
#elif defined(__aarch64__)
    case CPU_NEON:
        return parse_neon;
#endif
    default:
        return parse_portable;
    }
}
