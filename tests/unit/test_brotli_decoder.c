/* The Brotli decoder on handmade streams: the corners of the format, its faults, and its limits. */
#include "support/brotli_reading.h"
#include "support/brotli_writing.h"
#include "support/unit.h"

enum { KIB = 1024, MIB = 1024 * 1024 };

static const char too_far[] = "a distance points beyond the window and the dictionary";

/* Both end the stream and release it. */
static void assert_gives(const struct brotli_dictionary *dictionary, struct handmade *stream,
                         struct bytes expected) {
    assert_decodes_to(dictionary, handmade_end(stream), expected);
    buffer_release(&stream->bytes);
}

static void assert_fails(const struct brotli_dictionary *dictionary, struct handmade *stream,
                         const char *fault) {
    handmade_bits(stream, 0, 64);
    assert_corrupt(dictionary, buffer_bytes(&stream->bytes), fault);
    buffer_release(&stream->bytes);
}

/* Block types and context maps */

static void the_most_block_types_and_codes_are_each_reached(void **state) {
    (void)state;
    enum { TYPES = BROTLI_BLOCK_TYPES_MAX, LENGTH = 322, ALL_ONES = 0x7ff };
    struct handmade stream = handmade_begin(16);
    handmade_bits(&stream, (LENGTH - 1) << 3, 20);
    handmade_bits(&stream, ALL_ONES, 11); /* 256 types of literal blocks */
    handmade_sole_symbol(&stream, 1, 9);  /* each block has the next type */
    handmade_sole_symbol(&stream, 0, 5);  /* and a length of 1 plus two bits */
    handmade_bits(&stream, 0, 2 + 2 + 6 + 2 * TYPES);
    handmade_bits(&stream, ALL_ONES, 11 + 1); /* 256 codes, in a map without runs */
    /* The map's code has only the length 8, whose own code takes no bits. */
    handmade_bits(&stream, 0, 2 + 2 * 10);
    handmade_bits(&stream, 7, 4 + 2 * 7);
    /* Bringing the last code to the front for each type leaves type N with code 255 - N. */
    for (size_t entry = 0; entry < TYPES * BROTLI_CONTEXTS; entry++)
        handmade_bits(&stream, entry % BROTLI_CONTEXTS == 0 ? 0xff : 0, 8);
    handmade_bits(&stream, 1, 2);
    for (unsigned code = 0; code < TYPES; code++)
        handmade_sole_symbol(&stream, code, 8);
    handmade_sole_symbol(&stream, 448 + (2 << 3), 10); /* 322 literals, plus eight bits */
    handmade_sole_symbol(&stream, 0, 6);
    handmade_bits(&stream, 0, 8 + 2 * (LENGTH - 1));

    uint8_t expected[LENGTH];
    for (size_t i = 0; i < LENGTH; i++)
        expected[i] = (uint8_t)~i;
    assert_gives(NULL, &stream, (struct bytes){expected, LENGTH});
}

/* LZ77 dictionaries */

static void a_copy_runs_through_the_prefixes_and_into_the_window(void **state) {
    (void)state;
    struct bytes prefixes[] = {BYTES("one "), BYTES("two "), BYTES("three ")};
    struct brotli_dictionary *dictionary = dictionary_of(prefixes, COUNT_OF(prefixes));
    struct handmade stream = handmade_begin(16);
    handmade_stored(&stream, BYTES("go: "));
    handmade_copy(&stream, 19, 19, 4 + 13);
    assert_gives(dictionary, &stream, BYTES("go: ne two three go: ne"));

    stream = handmade_begin(16);
    handmade_copy(&stream, 7, 7, 3);
    assert_gives(dictionary, &stream, BYTES("ee ee e"));
    brotli_dictionary_free(dictionary);
}

static void a_prefix_copy_is_a_recent_distance_and_a_word_is_not(void **state) {
    (void)state;
    struct brotli_dictionary *dictionary = dictionary_of(&BYTES("0123456789abcdef"), 1);
    struct handmade stream = handmade_begin(16);
    handmade_copy(&stream, 2, 2, 14);
    handmade_copy(&stream, 4, 4, 2 + 16 + 1);
    handmade_copy_recent(&stream, 2, 2, 0);
    assert_gives(dictionary, &stream, BYTES("23time89"));
    brotli_dictionary_free(dictionary);
}

/* RFC 9841 3.2 to the letter: a byte at a time from the prefixes and the window, end to end. */
static void copy_slowly(struct buffer *text, struct bytes prefixes, size_t reach, size_t distance,
                        size_t count) {
    size_t window_start = text->length - reach;
    for (size_t at = prefixes.length + reach - distance; count > 0; at++, count--) {
        uint8_t byte = at < prefixes.length ? prefixes.data[at]
                                            : text->data[window_start + at - prefixes.length];
        buffer_append(text, (struct bytes){&byte, 1});
    }
}

static void copies_of_all_kinds_agree_with_a_plain_model(void **state) {
    (void)state;
    struct random random = {1};
    uint8_t noise[4000];
    random_fill(&random, noise, sizeof noise);
    for (size_t round = 0; round < 90; round++) {
        struct bytes rest = {noise, sizeof noise}, prefixes[BROTLI_PREFIXES_MAX];
        size_t prefix_count = 1 + round % BROTLI_PREFIXES_MAX;
        for (size_t i = 0; i < prefix_count; i++)
            prefixes[i] = bytes_take(&rest, 1 + random_below(&random, 250));
        struct bytes joined = {noise, sizeof noise - rest.length};

        struct handmade stream = handmade_begin(10);
        struct buffer text = {0};
        for (int step = 0; step < 30; step++) {
            struct bytes fresh = {noise + random_below(&random, 3000),
                                  1 + random_below(&random, 99)};
            handmade_stored(&stream, fresh);
            buffer_append(&text, fresh);
            size_t reach = size_min(text.length, brotli_window_size(10));
            size_t distances[] = {1 + random_below(&random, size_min(reach, 20)), reach,
                                  1 + random_below(&random, reach + joined.length)};
            size_t distance = distances[random_below(&random, COUNT_OF(distances))];
            size_t count = 2 + random_below(&random, random_below(&random, 4) ? 40 : 2500);
            handmade_copy(&stream, count, count, distance);
            copy_slowly(&text, joined, reach, distance, count);
        }
        struct brotli_dictionary *dictionary = dictionary_of(prefixes, prefix_count);
        assert_gives(dictionary, &stream, buffer_bytes(&text));
        brotli_dictionary_free(dictionary);
        buffer_release(&text);
    }
}

/* Serialized dictionaries */

static void both_shifts_and_the_longest_affixes_reach_the_output(void **state) {
    (void)state;
    char dashes[BROTLI_AFFIX_MAX + 1] = "";
    struct bytes affix = {memset(dashes, '-', BROTLI_AFFIX_MAX), BROTLI_AFFIX_MAX};
    const struct brotli_transform transforms[] = {
        {.operation = BROTLI_SHIFT_FIRST, .parameter = 0x10000 - 0x20, .suffix = BYTES(" ")},
        {.operation = BROTLI_SHIFT_ALL, .parameter = 0x10000 - 0x20},
        {affix, BROTLI_IDENTITY, 0, affix},
    };
    struct buffer file = {0}, expected = {0};
    serialize_prefix(&file, BYTES(""));
    buffer_append(&file, BYTES("\1"));
    serialize_words(&file, 6, BYTES("мирplanet"));
    buffer_append(&file, BYTES("\1"));
    serialize_transforms(&file, transforms, COUNT_OF(transforms));
    buffer_append(&file, BYTES("\1\0\0\0"));
    struct brotli_dictionary *dictionary = dictionary_of((struct bytes[]){buffer_bytes(&file)}, 1);

    struct handmade stream = handmade_begin(16);
    handmade_copy(&stream, 7, 6, 0 + 1 + 0);
    handmade_copy(&stream, 6, 6, 7 + 1 + 2);
    handmade_copy(&stream, 6, 6, 13 + 1 + 3);
    handmade_copy(&stream, 6 + 2 * affix.length, 6, 19 + 1 + 5);
    buffer_print(&expected, "Мир МИРPLANET%splanet%s", dashes, dashes);
    assert_gives(dictionary, &stream, buffer_bytes(&expected));
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
    buffer_release(&expected);
}

static int open_sample(void **state) {
    struct buffer *file = test_calloc(1, sizeof *file);
    serialize_sample(file);
    *state = file;
    return 0;
}

static int close_sample(void **state) {
    buffer_release(*state);
    test_free(*state);
    return 0;
}

static void the_context_of_a_literal_picks_the_lexicon(void **state) {
    struct brotli_dictionary *dictionary = dictionary_of((struct bytes[]){buffer_bytes(*state)}, 1);
    /* Each has in just one mode a context for the built-in lexicon: 35, 26, 47 and 26. */
    const char *starts[] = {"ac", "ah", "a0", "0a"};
    for (size_t i = 0; i < COUNT_OF(starts) * COUNT_OF(starts); i++) {
        size_t start = i / COUNT_OF(starts);
        struct handmade stream = handmade_begin(16);
        stream.context_mode = i % COUNT_OF(starts);
        handmade_stored(&stream, bytes_of(starts[start]));
        handmade_copy(&stream, 4, 4, 2 + dictionary->prefix_length + 1);
        struct buffer expected = {0};
        buffer_print(&expected, "%s%s", starts[start],
                     start == stream.context_mode ? "time" : "word");
        assert_gives(dictionary, &stream, buffer_bytes(&expected));
        buffer_release(&expected);
    }
    brotli_dictionary_free(dictionary);
}

/* Its one transform omits the last nine bytes of the built-in words. */
#define OMITTING_DICTIONARY BYTES("\x91\0\0\0\1\1\0\0\1\0\x09\0\1\0\0\0")

static void an_empty_word_adds_nothing(void **state) {
    (void)state;
    struct brotli_dictionary *dictionary = dictionary_of(&OMITTING_DICTIONARY, 1);
    struct handmade stream = handmade_begin(16);
    handmade_header(&stream, 3);
    handmade_sole_symbol(&stream, 'x', 8);
    handmade_sole_symbol(&stream, 128 + 8 + 2, 10); /* one literal, and a copy of four */
    handmade_sole_symbol(&stream, 17, 6);           /* the distance 3, plus one extra bit */
    handmade_bits(&stream, 0, 2);
    assert_gives(dictionary, &stream, BYTES("xxx"));
    brotli_dictionary_free(dictionary);
}

static void an_empty_word_cannot_be_repeated_for_free(void **state) {
    (void)state;
    static const char fault[] = "a dictionary word is empty after its transform";
    struct brotli_dictionary *dictionary = dictionary_of(&OMITTING_DICTIONARY, 1);
    struct handmade stream = handmade_begin(16);
    handmade_copy_recent(&stream, 1, 4, 9);
    assert_fails(dictionary, &stream, fault);

    stream = handmade_begin(16);
    handmade_header(&stream, 1);
    handmade_sole_symbol(&stream, 0, 8);
    handmade_sole_symbol(&stream, 2, 10); /* a copy of four, from the last distance */
    handmade_sole_symbol(&stream, 17, 6);
    assert_fails(dictionary, &stream, fault);
    brotli_dictionary_free(dictionary);
}

/* Faults */

static void faulty_headers_are_named(void **state) {
    (void)state;
    static const char window[] = "the header gives no valid window size";
    static const char padding[] = "padding bits are not zero";
    static const char zeros[] = "a meta-block's length has leading zeros";
    assert_corrupt(NULL, BYTES("\x91\x0a"), window);
    assert_corrupt(NULL, BYTES("\x11\x09"), window);
    assert_corrupt(NULL, BYTES("\x11\x3f"), window);
    assert_corrupt(NULL, BYTES("\x1c"), "a reserved bit is set");
    assert_corrupt(NULL, BYTES("\x86"), padding);
    assert_corrupt(NULL, BYTES("\x8c"), padding);
    assert_corrupt(NULL, BYTES("\0\0\x30"), padding);
    assert_corrupt(NULL, BYTES("\x04\0\0\0"), zeros);
    assert_corrupt(NULL, BYTES("\xcc\0\0"), zeros);
}

static void faulty_prefix_codes_are_named(void **state) {
    (void)state;
    static const char incomplete[] = "a prefix code is incomplete";
    static const char overfull[] = "a prefix code has too many short codes";
    static const char outside[] = "a prefix code has a symbol outside its alphabet";
    /* The code for commands, as pairs of a value and its bits. A length of 1 in the code of the
     * lengths is written {7, 4}. */
    const struct {
        unsigned fields[8][2];
        const char *fault;
    } cases[] = {
        {{{1, 4}, {704, 10}}, outside},
        {{{5, 4}, {9, 10}, {9, 10}}, "a prefix code has a symbol twice"},
        {{{0, 2}}, incomplete},
        {{{0, 2}, {7, 4}, {3, 3}, {7, 4}}, overfull},
        /* The lengths 2, 1 and 1. */
        {{{0, 2}, {7, 4}, {7, 4}, {1, 3}}, overfull},
        /* Only the length 0. */
        {{{3, 2}, {0, 2}, {7, 4}}, incomplete},
        /* Only repeats of 0. */
        {{{3, 2}, {0, 6}, {7, 4}, {0, 22}, {0xfff, 12}}, outside},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct handmade stream = handmade_begin(16);
        handmade_header(&stream, 1);
        handmade_sole_symbol(&stream, 0, 8);
        for (size_t field = 0; field < COUNT_OF(cases[i].fields); field++)
            handmade_bits(&stream, cases[i].fields[field][0], cases[i].fields[field][1]);
        assert_fails(NULL, &stream, cases[i].fault);
    }
}

static void a_context_map_ends_where_it_should(void **state) {
    (void)state;
    struct handmade stream = handmade_begin(16);
    handmade_bits(&stream, 0, 20 + 3 + 6 + 2);
    handmade_bits(&stream, 1, 4);          /* two codes for literals */
    handmade_bits(&stream, 1 | 5 << 1, 5); /* runs of up to six bits */
    handmade_sole_symbol(&stream, 6, 3);
    handmade_bits(&stream, 1, 6); /* 65 zeros */
    assert_fails(NULL, &stream, "a run of zeros passes the end of a context map");
}

static void faulty_commands_are_named(void **state) {
    (void)state;
    static const char too_long[] = "a command passes the end of its meta-block";
    const struct {
        size_t length, count;
        uint64_t distance;
        const char *fault;
    } cases[] = {
        {3, 4, 1, too_long},
        {3, 4, 3, too_long},
        {3, 3, 3, too_far},
        {25, 25, 3, too_far},
        {32, 32, 3, too_far},
        {4, 4, 3 + 121 * 1024, too_far},
        {4, 4, (uint64_t)1 << 40, too_far},
        {4, 4, (uint64_t)1 << 62, too_far},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct handmade stream = handmade_begin(62);
        handmade_stored(&stream, BYTES("ab"));
        handmade_copy(&stream, cases[i].length, cases[i].count, cases[i].distance);
        assert_fails(NULL, &stream, cases[i].fault);
    }

    struct handmade stream = handmade_begin(16);
    handmade_stored(&stream, BYTES("ab"));
    handmade_copy(&stream, 2, 2, 1);
    handmade_copy_recent(&stream, 2, 2, 4);
    assert_fails(NULL, &stream, "a distance is zero or negative");

    stream = handmade_begin(16);
    handmade_header(&stream, 1);
    handmade_sole_symbol(&stream, 'x', 8);
    handmade_sole_symbol(&stream, 2 << 3, 10); /* two literals */
    handmade_sole_symbol(&stream, 0, 6);
    assert_fails(NULL, &stream, too_long);
}

static void a_large_window_has_no_symbol_for_distances_of_64_bits(void **state) {
    (void)state;
    /* The symbol whose distances end at 2^63 - 4, and the one after it. */
    for (unsigned symbol = 16 + 121; symbol <= 16 + 122; symbol++) {
        struct handmade stream = handmade_begin(30);
        handmade_copy_recent(&stream, 2, 2, symbol);
        assert_fails(NULL, &stream,
                     symbol == 16 + 121 ? too_far
                                        : "a prefix code has a symbol outside its alphabet");
    }
}

/* The contract */

static void the_end_leaves_what_follows_and_holds_until_a_reset(void **state) {
    (void)state;
    struct handmade stream = handmade_begin(22);
    handmade_stored(&stream, BYTES("ab"));
    handmade_copy(&stream, 6, 6, 2);
    size_t length = handmade_end(&stream).length;
    buffer_append(&stream.bytes, BYTES("what follows"));
    struct bytes all = buffer_bytes(&stream.bytes);
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    for (struct cut cut = {0}; cut_next(&cut, all.length);) {
        assert_int_equal(reading_run(&reading, all, cut, 3), BROTLI_ENDED);
        assert_int_equal(reading.unread, all.length - length);
    }
    assert_int_equal(reading_feed(&reading, all, UNCUT, 3), BROTLI_ENDED);
    assert_int_equal(reading.unread, all.length);
    for (size_t cut = 0; cut < length; cut++)
        assert_int_equal(reading_run(&reading, (struct bytes){all.data, cut}, UNCUT, 3),
                         BROTLI_NEEDS_INPUT);

    /* No room is no progress, and just enough is enough. */
    brotli_decoder_reset(reading.decoder);
    buffer_clear(&reading.out);
    assert_int_equal(brotli_decode(reading.decoder, &all, &reading.out, 0), BROTLI_FULL);
    assert_false(brotli_decoder_is_flushed(reading.decoder));
    assert_int_equal(brotli_decode(reading.decoder, &all, &reading.out, 8), BROTLI_ENDED);
    assert_text_equal(buffer_bytes(&reading.out), "abababab");
    reading_close(&reading);
    buffer_release(&stream.bytes);
}

static void nothing_of_one_stream_reaches_the_next(void **state) {
    (void)state;
    struct handmade first = handmade_begin(10), second = handmade_begin(10);
    handmade_stored(&first, BYTES("secret"));
    handmade_copy(&first, 3000, 3000, 6);
    handmade_copy(&second, 3, 3, 6);
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    assert_int_equal(reading_run(&reading, handmade_end(&first), UNCUT, MIB), BROTLI_ENDED);
    assert_int_equal(reading_run(&reading, handmade_end(&second), UNCUT, MIB), BROTLI_CORRUPT);
    assert_int_equal(reading.out.length, 0);
    reading_close(&reading);
    buffer_release(&first.bytes);
    buffer_release(&second.bytes);
}

/* Limits */

/* Decodes "ab" over and over, `length` bytes in all. */
static enum brotli_status read_repeats(struct brotli_reading *reading, unsigned window_bits,
                                       size_t length) {
    struct handmade stream = handmade_begin(window_bits);
    handmade_stored(&stream, BYTES("ab"));
    handmade_copy(&stream, length - 2, length - 2, 2);
    enum brotli_status status = reading_run(reading, handmade_end(&stream), UNCUT, 10 * KIB);
    buffer_release(&stream.bytes);
    return status;
}

static void windows_beyond_the_limits_are_refused(void **state) {
    (void)state;
    struct brotli_reading reading = reading_open(NULL, (struct brotli_limits){.window_bits = 22});
    assert_int_equal(read_repeats(&reading, 22, 10), BROTLI_ENDED);
    assert_int_equal(read_repeats(&reading, 23, 10), BROTLI_OVER_LIMIT);
    assert_string_equal(brotli_decoder_fault(reading.decoder), "the window is larger than allowed");
    assert_int_equal(reading_run(&reading, BYTES("\x11\xca"), UNCUT, 1), BROTLI_CORRUPT);
    assert_string_equal(brotli_decoder_fault(reading.decoder),
                        "a large window is not allowed here");
    reading_close(&reading);
}

static void memory_follows_the_output_and_not_what_is_declared(void **state) {
    (void)state;
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    for (unsigned bits = BROTLI_WINDOW_BITS_MIN; bits <= BROTLI_LARGE_WINDOW_BITS_MAX; bits++) {
        assert_int_equal(read_repeats(&reading, bits, 100), BROTLI_ENDED);
        assert_in_range(reading.most_memory, 100, 16 * KIB);
    }
    assert_int_equal(read_repeats(&reading, 12, MIB), BROTLI_ENDED);
    assert_in_range(reading.most_memory, 4 * KIB, 20 * KIB);

    for (size_t taken = KIB; taken < MIB; taken *= 3) {
        reading.most_output = taken;
        assert_int_equal(read_repeats(&reading, 62, BROTLI_META_BLOCK_MAX), BROTLI_FULL);
        assert_in_range(reading.most_memory, taken, 4 * reading.out.length + 80 * KIB);
    }
    brotli_decoder_reset(reading.decoder);
    brotli_decoder_rest(reading.decoder);
    assert_int_equal(pool_in_use(reading.pool), 0);
    reading_close(&reading);
}

static void a_large_window_reaches_beyond_16_mib(void **state) {
    (void)state;
    struct handmade stream = handmade_begin(40);
    handmade_stored(&stream, BYTES("far."));
    handmade_copy(&stream, BROTLI_META_BLOCK_MAX, BROTLI_META_BLOCK_MAX, 1);
    handmade_copy(&stream, 4, 4, BROTLI_META_BLOCK_MAX + 4);
    struct bytes in = handmade_end(&stream);
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    do
        buffer_clear(&reading.out);
    while (brotli_decode(reading.decoder, &in, &reading.out, 64 * KIB) == BROTLI_FULL);
    assert_text_equal(buffer_bytes(&reading.out), "....far.");
    reading_close(&reading);
    buffer_release(&stream.bytes);
}

static void a_memory_limit_is_used_up_and_not_passed(void **state) {
    (void)state;
    enum { LIMIT = 100 * KIB };
    struct brotli_reading reading = reading_open(NULL, (struct brotli_limits){.memory = LIMIT});
    assert_int_equal(read_repeats(&reading, 24, MIB), BROTLI_OVER_LIMIT);
    assert_string_equal(brotli_decoder_fault(reading.decoder),
                        "the stream needs more memory than allowed");
    assert_in_range(reading.most_memory, 0, LIMIT);
    assert_int_equal(read_repeats(&reading, 24, LIMIT - 12 * KIB), BROTLI_ENDED);
    assert_int_equal(read_repeats(&reading, 16, MIB), BROTLI_ENDED);
    reading_close(&reading);
}

static void a_rest_keeps_only_the_history(void **state) {
    (void)state;
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    assert_int_equal(read_repeats(&reading, 22, 100 * KIB), BROTLI_ENDED);
    struct handmade stream = handmade_begin(22);
    handmade_copy(&stream, 4, 4, 1);
    handmade_stored(&stream, BYTES("s"));
    assert_int_equal(reading_run(&reading, buffer_bytes(&stream.bytes), UNCUT, KIB),
                     BROTLI_NEEDS_INPUT);
    brotli_decoder_rest(reading.decoder);
    assert_int_equal(pool_in_use(reading.pool), strlen("times"));

    buffer_clear(&stream.bytes);
    handmade_copy(&stream, 10, 10, 5);
    assert_int_equal(reading_feed(&reading, handmade_end(&stream), UNCUT, KIB), BROTLI_ENDED);
    assert_text_equal(buffer_bytes(&reading.out), "timestimes");
    reading_close(&reading);
    buffer_release(&stream.bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_most_block_types_and_codes_are_each_reached),
        cmocka_unit_test(a_copy_runs_through_the_prefixes_and_into_the_window),
        cmocka_unit_test(a_prefix_copy_is_a_recent_distance_and_a_word_is_not),
        cmocka_unit_test(copies_of_all_kinds_agree_with_a_plain_model),
        cmocka_unit_test(both_shifts_and_the_longest_affixes_reach_the_output),
        cmocka_unit_test(the_context_of_a_literal_picks_the_lexicon),
        cmocka_unit_test(an_empty_word_adds_nothing),
        cmocka_unit_test(an_empty_word_cannot_be_repeated_for_free),
        cmocka_unit_test(faulty_headers_are_named),
        cmocka_unit_test(faulty_prefix_codes_are_named),
        cmocka_unit_test(a_context_map_ends_where_it_should),
        cmocka_unit_test(faulty_commands_are_named),
        cmocka_unit_test(a_large_window_has_no_symbol_for_distances_of_64_bits),
        cmocka_unit_test(the_end_leaves_what_follows_and_holds_until_a_reset),
        cmocka_unit_test(nothing_of_one_stream_reaches_the_next),
        cmocka_unit_test(windows_beyond_the_limits_are_refused),
        cmocka_unit_test(memory_follows_the_output_and_not_what_is_declared),
        cmocka_unit_test(a_large_window_reaches_beyond_16_mib),
        cmocka_unit_test(a_memory_limit_is_used_up_and_not_passed),
        cmocka_unit_test(a_rest_keeps_only_the_history),
    };
    return cmocka_run_group_tests(tests, open_sample, close_sample);
}
