#include "codec/deflate/fast/parse.h"

#include "codec/deflate/fast/match_length.h"

/* Everything that takes a kernel is compiled into each level's parser, so that comparing bytes is
 * a few instructions and not a call. */
#define PER_LEVEL __attribute__((always_inline)) static inline

_Static_assert((int)PARSE_MARGIN >= MATCH_STRIDE && (int)HISTORY_OVERREAD >= MATCH_STRIDE,
               "a comparison may start at the last byte");

enum {
    MATCH_SYMBOL_BITS = 12,
    LAZY_BELOW = 16,
    INDEXED_HEAD = 4,
    INDEXED_TAIL = 8,
    MISSES_PER_SKIP = 32,
};

struct match {
    uint32_t length;
    uint32_t distance;
    int32_t gain; /* bits saved against literals */
};

static inline uint32_t ring_offset(const struct parser *parser, uint32_t at, uint32_t distance) {
    return (parser->history.position + at - distance) & (parser->history.capacity - 1);
}

static inline const uint8_t *source_of(const struct parser *parser, uint32_t at,
                                       uint32_t distance) {
    bool in_text = distance <= at;
    const uint8_t *base = in_text ? parser->text : parser->history.ring;
    uint32_t mask = in_text ? UINT32_MAX : parser->history.capacity - 1;
    uint32_t origin = in_text ? 0 : parser->history.position;
    return base + ((origin + at - distance) & mask);
}

static inline int32_t gain_of(const struct parser *parser, uint32_t length, uint32_t distance) {
    return (int32_t)(length * parser->literal_bits) -
           (int32_t)(MATCH_SYMBOL_BITS - 1 + floor_log2(distance));
}

PER_LEVEL int32_t rank(match_kernel *kernel, const struct parser *parser, uint32_t at,
                       uint16_t entry) {
    uint32_t gap = (parser->history.position + at - entry - 1) & (parser->reach - 1);
    uint32_t length = kernel(parser->text + at, source_of(parser, at, gap + 1));
    return gain_of(parser, length, gap + 1) * 65536 + (int32_t)(gap ^ 0xffff);
}

static inline int32_t higher(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline uint32_t longest_allowed(const struct parser *parser, uint32_t at,
                                       uint32_t distance) {
    uint32_t limit = size_min(parser->length - at, MATCH_MAX);
    if (distance <= at)
        return limit;
    if (distance - at > parser->history.length)
        return 0;
    uint32_t before_wrap = parser->history.capacity - ring_offset(parser, at, distance);
    return size_min(limit, size_min(distance - at, before_wrap));
}

PER_LEVEL int32_t probe(match_kernel *kernel, const struct parser *parser, uint32_t at) {
    struct index_slots slots = index_find(parser->history.index, parser->text + at);
    int32_t best = rank(kernel, parser, at, *slots.short_key);
    best = higher(best, rank(kernel, parser, at, *slots.medium_key));
    best = higher(best, rank(kernel, parser, at, *slots.long_key));
    index_set(slots, parser->history.position + at);
    return best;
}

static inline void index_range(const struct parser *parser, uint32_t from, uint32_t to) {
    for (uint32_t at = from; at < to; at++)
        index_set(index_find(parser->history.index, parser->text + at),
                  parser->history.position + at);
}

PER_LEVEL void parse(match_kernel *kernel, const struct parser *shared, uint32_t start,
                     struct block *block) {
    const struct parser copy = *shared;
    const struct parser *parser = &copy;
    uint32_t count = 0;
    uint32_t anchor = start;
    uint32_t matched = 0;
    uint32_t at = start;
    while (at + MATCH_MIN <= parser->length && count < BLOCK_SEQUENCES_MAX) {
        int32_t best = probe(kernel, parser, at);
        if (best < 65536) {
            at += 1 + (at - anchor) / MISSES_PER_SKIP;
            continue;
        }
        uint32_t indexed = at + 1;
        while (best < LAZY_BELOW * 8 * 65536 && at + 1 + MATCH_MIN <= parser->length) {
            int32_t next = probe(kernel, parser, indexed++);
            if (next <= best + 65536)
                break;
            best = next;
            at++;
        }
        uint32_t distance = (~best & 0xffff) + 1;
        const uint8_t *source = source_of(parser, at, distance);
        uint32_t length =
            match_length(kernel, parser->text + at, source, longest_allowed(parser, at, distance));
        if (length < MATCH_MIN || gain_of(parser, length, distance) <= 0) {
            at = indexed;
            continue;
        }
        uint32_t end = at + length;
        while (at > anchor && end - at < MATCH_MAX && distance < at + parser->history.length &&
               parser->text[at - 1] == *source_of(parser, at - 1, distance))
            at--;
        block->sequences[count++] = (struct sequence){at - anchor, end - at, distance};
        matched += end - at;
        uint32_t head = size_min(indexed + INDEXED_HEAD, end);
        index_range(parser, indexed, head);
        index_range(parser, end - size_min(end - head, INDEXED_TAIL), end);
        anchor = at = end;
    }
    uint32_t end = count < BLOCK_SEQUENCES_MAX ? parser->length : anchor;
    block->text = (struct bytes){parser->text + start, end - start};
    block->sequence_count = count;
    block->literal_count = end - start - matched;
}

static void parse_portable(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_stride_portable, parser, start, block);
}

#if defined(__x86_64__)
static void parse_sse2(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_stride_sse2, parser, start, block);
}

TARGET_AVX2 static void parse_avx2(const struct parser *parser, uint32_t start,
                                   struct block *block) {
    parse(match_stride_avx2, parser, start, block);
}
#elif defined(__aarch64__)
static void parse_neon(const struct parser *parser, uint32_t start, struct block *block) {
    parse(match_stride_neon, parser, start, block);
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
