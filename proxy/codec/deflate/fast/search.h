/* The parser's search for a match at one place. What a search finds cannot be predicted, so it is
 * written to compile into few branches. */
#pragma once

#include "codec/common/match_length.h"
#include "codec/deflate/fast/parse.h"

_Static_assert((int)PARSE_MARGIN >= MATCH_STRIDE && (int)HISTORY_MARGIN >= MATCH_STRIDE,
               "a comparison may start at the last byte, or end at the first");

/* A candidate is one number, higher for a better one: its length within the first stride, in units
 * of CANDIDATE_BYTE, less its distance. */
typedef int32_t candidate;
enum { CANDIDATE_BYTE = 1 << 16 };

struct match {
    uint32_t start;
    uint32_t length;
    uint32_t distance;
};

static inline uint32_t choose(bool condition, uint32_t if_true, uint32_t if_false) {
    return if_false ^ ((if_true ^ if_false) & -(uint32_t)condition);
}

static inline candidate candidate_better(candidate a, candidate b) {
    return a > b ? a : b;
}

static inline uint32_t candidate_length(candidate found) {
    return (uint32_t)(found + CANDIDATE_BYTE) / CANDIDATE_BYTE;
}

static inline uint32_t candidate_distance(candidate found) {
    return (uint32_t)-found % CANDIDATE_BYTE;
}

static inline uint16_t position_of(const struct parser *parser, uint32_t at) {
    return (uint16_t)(parser->history.position + at);
}

static inline uint32_t ring_offset(const struct parser *parser, uint32_t at, uint32_t distance) {
    return (parser->history.position + at - distance) & (parser->history.capacity - 1);
}

/* Where the bytes `distance` before `at` are. The pointer is safe to read from whatever the
 * distance, even one that reaches behind the history. */
static inline const uint8_t *locate(const struct parser *parser, uint32_t at, uint32_t distance,
                                    bool is_in_text) {
    const uint8_t *in_text = parser->text + (int32_t)(at - distance);
    const uint8_t *in_ring = parser->history.ring + ring_offset(parser, at, distance);
    /* Makes the compiler work out both and select one, where it would rather branch. */
    __asm__("" : "+r"(in_text), "+r"(in_ring));
    return is_in_text ? in_text : in_ring;
}

/* The overlap is in both places. Going forwards, the copy before the text leads further. */
static inline bool goes_on_in_text(uint32_t at, uint32_t distance) {
    return distance <= at + PARSE_OVERLAP;
}

static inline const uint8_t *source_of(const struct parser *parser, uint32_t at,
                                       uint32_t distance) {
    return locate(parser, at, distance, goes_on_in_text(at, distance));
}

/* Follows an entry of the index, and points it here. Every entry yields some distance within
 * reach, so none has to be checked first. */
ALWAYS_INLINE candidate follow(match_kernel *kernel, const struct parser *parser, uint32_t at,
                               uint16_t *entry) {
    uint32_t here = parser->history.position + at;
    uint32_t distance = -((*entry - here) | -parser->reach);
    *entry = (uint16_t)here;
    uint32_t equal = kernel(parser->text + at, source_of(parser, at, distance));
    return (candidate)(match_equal_at_front(equal) * CANDIDATE_BYTE - distance);
}

ALWAYS_INLINE candidate search_at(match_kernel *kernel, const struct parser *parser, uint32_t at,
                                  bool thorough) {
    struct index index = parser->history.index;
    const uint8_t *string = parser->text + at;
    uint16_t *entry_3 = index_entry_3(index, string);
    uint16_t *entry_4 = index_entry_4(index, string);
    uint16_t *entry_16 = index_entry_16(index, string);
    candidate best =
        candidate_better(follow(kernel, parser, at, entry_4), follow(kernel, parser, at, entry_16));
    return thorough ? candidate_better(best, follow(kernel, parser, at, entry_3)) : best;
}

/* The whole of a candidate from `at` on. Empty if it reaches behind the history. */
ALWAYS_INLINE struct match extend_forwards(match_kernel *kernel, const struct parser *parser,
                                           uint32_t at, candidate found) {
    uint32_t distance = candidate_distance(found);
    if (distance > at + parser->history.length)
        return (struct match){at, 0, distance};
    /* A source in the ring ends where the text begins. */
    uint32_t source_left = choose(goes_on_in_text(at, distance), MATCH_MAX, distance - at);
    uint32_t limit = lesser(lesser(parser->length - at, MATCH_MAX), source_left);
    uint32_t length = lesser(candidate_length(found), limit);
    if (length == MATCH_STRIDE)
        length += match_length(kernel, parser->text + at + length,
                               source_of(parser, at, distance) + length, limit - length);
    return (struct match){at, length, distance};
}

/* How many of the bytes before a match, back to `floor`, could be part of it. */
ALWAYS_INLINE uint32_t reach_backwards(match_kernel *kernel, const struct parser *parser,
                                       struct match match, uint32_t floor) {
    uint32_t at = match.start;
    bool is_in_text = match.distance <= at;
    uint32_t in_window = parser->history.length + at - match.distance;
    uint32_t in_memory = choose(is_in_text, PARSE_OVERLAP + at - match.distance,
                                ring_offset(parser, at, match.distance));
    uint32_t limit =
        lesser(lesser(in_window, in_memory), lesser(at - floor, MATCH_MAX - match.length));
    return match_length_before(kernel, parser->text + at,
                               locate(parser, at, match.distance, is_in_text), limit);
}
