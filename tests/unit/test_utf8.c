#include "support/fence.h"
#include "support/unit.h"
#include "ws/utf8.h"

/* Several of the widest blocks, with every possible tail. */
enum { LONGEST = 140, ALIGNMENTS = 32 };

enum verdict { COMPLETE, UNFINISHED, IMPOSSIBLE };

/* The code points that take one, two, three and four bytes. */
static const struct range {
    uint32_t lowest, highest;
} ranges[] = {{0, 0x7f}, {0x80, 0x7ff}, {0x800, 0xffff}, {0x10000, 0x10ffff}};

/* The reference works on code points, where the code under test works on ranges of bytes: a
 * character is possible while some filling of its missing bits gives a code point of its length. */
static enum verdict judge_character(struct bytes *text) {
    uint8_t first = *bytes_take(text, 1).data;
    size_t length = (size_t)__builtin_clz(~((uint32_t)first << 24));
    if (length == 0)
        return COMPLETE;
    if (length == 1 || length > 4)
        return IMPOSSIBLE;
    struct bytes rest = bytes_take(text, length - 1);
    uint32_t lowest = first & (0x7fU >> length);
    for (size_t i = 0; i < rest.length; i++) {
        if (rest.data[i] >> 6 != 2)
            return IMPOSSIBLE;
        lowest = lowest << 6 | (rest.data[i] & 0x3f);
    }
    size_t missing_bits = 6 * (length - 1 - rest.length);
    lowest <<= missing_bits;
    uint32_t highest = lowest + (1U << missing_bits) - 1;
    if (highest < ranges[length - 1].lowest || lowest > ranges[length - 1].highest ||
        (lowest >= 0xd800 && highest <= 0xdfff))
        return IMPOSSIBLE;
    return missing_bits ? UNFINISHED : COMPLETE;
}

static enum verdict judge(struct bytes text) {
    enum verdict verdict = COMPLETE;
    while (text.length > 0 && verdict == COMPLETE)
        verdict = judge_character(&text);
    return verdict;
}

/* Writes `point` in `length` bytes, whether or not that is allowed. */
static void encode(uint8_t *to, uint32_t point, size_t length) {
    for (size_t i = length - 1; i > 0; i--, point >>= 6)
        to[i] = 0x80 | (point & 0x3f);
    to[0] = (uint8_t)(length == 1 ? point : 0xff00U >> length | point);
}

/* Valid text, but for a last character that may be cut. One in `rarity` may be outside ASCII. */
static void generate(struct random *random, uint8_t *text, size_t length, size_t rarity) {
    for (size_t at = 0; at < length;) {
        size_t size = random_below(random, rarity) ? 1 : 1 + random_below(random, 4);
        struct range range = ranges[size - 1];
        uint32_t point = range.lowest + random_below(random, range.highest - range.lowest + 1);
        if (point >= 0xd800 && point <= 0xdfff)
            continue;
        uint8_t character[4];
        encode(character, point, size);
        memcpy(text + at, character, size_min(size, length - at));
        at += size;
    }
}

static enum verdict feed(enum cpu_level cpu, struct utf8_check *check, struct bytes piece) {
    if (!utf8_feed(cpu, check, piece))
        return IMPOSSIBLE;
    return utf8_complete(*check) ? COMPLETE : UNFINISHED;
}

/* Feeds `text` in two pieces at every level, and compares with the reference after each. */
static enum verdict check_split(struct bytes text, size_t split) {
    enum verdict at_end = judge(text);
    struct bytes front = bytes_take(&text, split);
    enum verdict at_split = judge(front);
    for (enum cpu_level cpu = 0; cpu < CPU_LEVEL_COUNT; cpu++) {
        if (!cpu_supports(cpu))
            continue;
        struct utf8_check check = {0};
        assert_int_equal(feed(cpu, &check, front), at_split);
        assert_int_equal(feed(cpu, &check, text), at_end);
    }
    return at_end;
}

static enum verdict check_whole(const uint8_t *text, size_t length) {
    return check_split((struct bytes){text, length}, 0);
}

/* Puts `sample` at `offset` of a text that no level can dismiss as ASCII. */
static struct bytes embed(uint8_t *text, size_t length, size_t offset, struct bytes sample) {
    memset(text, 'x', length);
    if (offset >= 2)
        encode(text, 0xe9, 2);
    memcpy(text + offset, sample.data, sample.length);
    return (struct bytes){text, length};
}

static void check_everywhere(struct bytes sample, enum verdict expected) {
    enum { LENGTH = 75 }; /* two of the widest blocks and a tail */
    uint8_t text[LENGTH];
    for (size_t offset = 0; offset + sample.length <= LENGTH; offset++)
        for (size_t split = 0; split <= LENGTH; split++)
            assert_int_equal(check_split(embed(text, LENGTH, offset, sample), split), expected);
}

static void check_point_everywhere(uint32_t point, size_t length, enum verdict expected) {
    uint8_t character[4];
    encode(character, point, length);
    check_everywhere((struct bytes){character, length}, expected);
}

static void accepts_an_empty_text(void **state) {
    (void)state;
    assert_int_equal(check_whole(NULL, 0), COMPLETE);
}

static void accepts_the_boundaries_at_every_place_and_split(void **state) {
    (void)state;
    for (size_t length = 1; length <= 4; length++) {
        check_point_everywhere(ranges[length - 1].lowest, length, COMPLETE);
        check_point_everywhere(ranges[length - 1].highest, length, COMPLETE);
    }
    check_point_everywhere(0xd7ff, 3, COMPLETE);
    check_point_everywhere(0xe000, 3, COMPLETE);
}

static void refuses_their_neighbours_at_every_place_and_split(void **state) {
    (void)state;
    for (size_t length = 2; length <= 4; length++) {
        check_point_everywhere(0, length, IMPOSSIBLE);
        check_point_everywhere(ranges[length - 1].lowest - 1, length, IMPOSSIBLE);
    }
    check_point_everywhere(0xd800, 3, IMPOSSIBLE);
    check_point_everywhere(0xdfff, 3, IMPOSSIBLE);
    check_point_everywhere(0x110000, 4, IMPOSSIBLE);
    check_point_everywhere(0x1fffff, 4, IMPOSSIBLE);
}

static void refuses_too_few_or_too_many_trailing_bytes(void **state) {
    (void)state;
    static const char *const samples[] = {
        "\xc3 ",        "\xe3\x81 ",        "\xf0\x9f\x98 ",        "\x80",
        "\xc3\xa9\x80", "\xe3\x81\x82\x80", "\xf0\x9f\x98\x80\x80", "\xf8\x88\x80\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        check_everywhere(bytes_of(samples[i]), IMPOSSIBLE);
}

static void fails_at_the_first_impossible_byte(void **state) {
    (void)state;
    static const char *const samples[] = {"\xc0",     "\xc1",     "\xf5",     "\xff",
                                          "\xe0\x9f", "\xed\xa0", "\xf0\x8f", "\xf4\x90"};
    uint8_t text[LONGEST];
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        struct bytes sample = bytes_of(samples[i]);
        for (size_t length = sample.length; length <= LONGEST; length++) {
            embed(text, length, length - sample.length, sample);
            assert_int_not_equal(check_whole(text, length - 1), IMPOSSIBLE);
            assert_int_equal(check_whole(text, length), IMPOSSIBLE);
        }
    }
}

static void accepts_every_code_point(void **state) {
    (void)state;
    enum { BATCH = 128 }; /* every range, and the surrogates, start and end at a multiple */
    uint8_t text[4 * BATCH];
    for (size_t size = 1; size <= 4; size++) {
        struct range range = ranges[size - 1];
        for (uint32_t first = range.lowest; first < range.highest; first += BATCH) {
            for (uint32_t i = 0; i < BATCH; i++)
                encode(text + i * size, first + i, size);
            bool surrogates = first >= 0xd800 && first <= 0xdfff;
            assert_int_equal(check_whole(text, BATCH * size), surrogates ? IMPOSSIBLE : COMPLETE);
        }
    }
}

/* This reaches every entry of the vector kernels' tables, with no second fault to hide behind. */
static void judges_every_pair_of_bytes(void **state) {
    (void)state;
    uint8_t text[40];
    for (unsigned pair = 0; pair <= 0xffff; pair++) {
        const uint8_t sample[] = {pair >> 8, pair & 0xff, 0x80, 0x80};
        for (size_t length = 2; length <= sizeof sample; length++)
            check_split(embed(text, sizeof text, 8, (struct bytes){sample, length}), 0);
    }
}

static void finds_one_high_byte_at_every_length_and_alignment(void **state) {
    (void)state;
    uint8_t text[ALIGNMENTS + LONGEST];
    memset(text, 0x7f, sizeof text);
    for (size_t offset = 0; offset < ALIGNMENTS; offset++) {
        for (size_t length = 0; length <= LONGEST; length++) {
            assert_int_equal(check_whole(text + offset, length), COMPLETE);
            for (size_t at = offset; at < offset + length; at++) {
                text[at] = 0x80;
                assert_int_equal(check_whole(text + offset, length), IMPOSSIBLE);
                text[at] = 0x7f;
            }
        }
    }
}

static void judges_damaged_texts_at_every_split(void **state) {
    (void)state;
    struct random random = {1};
    uint8_t text[LONGEST];
    for (size_t round = 0; round < 1000; round++) {
        size_t length = 1 + random_below(&random, LONGEST);
        generate(&random, text, length, 1 + random_below(&random, 20));
        assert_int_not_equal(check_whole(text, length), IMPOSSIBLE);
        if (round % 4)
            random_fill(&random, text + random_below(&random, length), 1);
        for (size_t split = 0; split <= length; split++)
            check_split((struct bytes){text, length}, split);
    }
}

static void follows_a_text_through_pieces_of_every_size(void **state) {
    (void)state;
    struct random random = {2};
    uint8_t text[1000];
    generate(&random, text, sizeof text, 1);
    for (enum cpu_level cpu = 0; cpu < CPU_LEVEL_COUNT; cpu++) {
        if (!cpu_supports(cpu))
            continue;
        for (size_t size = 1; size <= LONGEST; size++) {
            struct utf8_check check = {0};
            for (struct bytes rest = {text, sizeof text}; rest.length > 0;) {
                enum verdict verdict = feed(cpu, &check, bytes_take(&rest, size));
                assert_int_equal(verdict, judge((struct bytes){text, sizeof text - rest.length}));
            }
        }
    }
}

static void reads_nothing_outside_the_text(void **state) {
    (void)state;
    struct random random = {3};
    struct fence fence = fence_open();
    for (size_t length = 0; length <= LONGEST; length++) {
        uint8_t *const edges[] = {fence.start, fence.end - length};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            memset(edges[i], 'x', length);
            check_whole(edges[i], length);
            memset(edges[i], 0x80, length);
            check_whole(edges[i], length);
            generate(&random, edges[i], length, 1);
            check_whole(edges[i], length);
        }
    }
    fence_close(fence);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accepts_an_empty_text),
        cmocka_unit_test(accepts_the_boundaries_at_every_place_and_split),
        cmocka_unit_test(refuses_their_neighbours_at_every_place_and_split),
        cmocka_unit_test(refuses_too_few_or_too_many_trailing_bytes),
        cmocka_unit_test(fails_at_the_first_impossible_byte),
        cmocka_unit_test(accepts_every_code_point),
        cmocka_unit_test(judges_every_pair_of_bytes),
        cmocka_unit_test(finds_one_high_byte_at_every_length_and_alignment),
        cmocka_unit_test(judges_damaged_texts_at_every_split),
        cmocka_unit_test(follows_a_text_through_pieces_of_every_size),
        cmocka_unit_test(reads_nothing_outside_the_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
