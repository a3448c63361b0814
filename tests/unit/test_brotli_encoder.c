/* The Brotli encoder without a dictionary: windows, pieces, flushes, undoing, rests and memory. */
#include "codec/brotli/encode/parse.h"
#include "support/brotli_library.h"
#include "support/brotli_link.h"
#include "support/sample_messages.h"

#include <stdio.h>

enum { KIB = 1024, MIB = 1024 * KIB };

struct rig {
    struct brotli_index *index;
    struct random random;
    struct buffer sample;
};

static int set_up(void **state) {
    struct rig *rig = *state = test_calloc(1, sizeof *rig);
    rig->index = brotli_index_new(NULL);
    rig->random = (struct random){7};
    return 0;
}

static int tear_down(void **state) {
    struct rig *rig = *state;
    brotli_index_free(rig->index);
    buffer_release(&rig->sample);
    test_free(rig);
    return 0;
}

static struct bytes sample(struct rig *rig, enum sample_kind kind, size_t length) {
    return sample_message(&rig->sample, &rig->random, kind, length);
}

/* Short lengths are as likely as long ones. */
static struct bytes any_sample(struct rig *rig, unsigned length_bits) {
    size_t length =
        random_below(&rig->random, (size_t)2 << random_below(&rig->random, length_bits));
    return sample(rig, random_below(&rig->random, SAMPLE_KIND_COUNT), length);
}

static void every_short_length_of_every_kind_comes_back(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 22);
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++)
        for (size_t length = 0; length < 3000; length += 1 + length / 32)
            assert_in_range(brotli_link_send_stream(&link, sample(rig, kind, length), SIZE_MAX), 1,
                            length + 4);
    brotli_link_close(&link);
}

static void every_window_works_with_pieces_of_any_size(void **state) {
    struct rig *rig = *state;
    for (unsigned bits = BROTLI_ENCODE_WINDOW_BITS_MIN; bits <= BROTLI_ENCODE_WINDOW_BITS_MAX;
         bits++) {
        struct brotli_link link = brotli_link_open(NULL, bits % 3 ? rig->index : NULL, bits);
        while (link.text.length < 30 * KIB)
            brotli_link_send(&link, any_sample(rig, 14),
                             random_below(&rig->random, 8) ? BROTLI_STEP_CONTINUE
                                                           : BROTLI_STEP_FLUSH);
        brotli_link_send(&link, any_sample(rig, bits % 2 ? 1 : 10), BROTLI_STEP_FINISH);
        brotli_link_close(&link);
    }
}

static void a_long_mixture_takes_several_meta_blocks(void **state) {
    struct rig *rig = *state;
    struct buffer text = {0};
    while (text.length < 2200 * KIB)
        buffer_append(&text, any_sample(rig, 16));
    struct brotli_link link = brotli_link_open(NULL, rig->index, 18);
    brotli_link_send_stream(&link, buffer_bytes(&text), SIZE_MAX);
    brotli_link_close(&link);
    buffer_release(&text);
}

static void the_output_is_about_as_small_as_that_of_quality_5(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 22);
    struct buffer theirs = {0};
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
        for (size_t length = 300; length <= 120000; length *= 20) {
            size_t ours = 0;
            buffer_clear(&theirs);
            for (size_t done = 0; done < 6000; done += length) {
                struct bytes text = sample(rig, kind, length);
                library_compress(5, 22, text, &theirs);
                ours += brotli_link_send_stream(&link, text, SIZE_MAX);
            }
            assert_in_range(ours, 1, theirs.length * 105 / 100);
        }
    }
    buffer_release(&theirs);
    brotli_link_close(&link);
}

static void assert_about_as_small_as_quality_5(struct rig *rig, struct bytes text) {
    struct brotli_link link = brotli_link_open(NULL, rig->index, 22);
    struct buffer theirs = {0};
    library_compress(5, 22, text, &theirs);
    assert_in_range(brotli_link_send_stream(&link, text, SIZE_MAX), 1, theirs.length * 105 / 100);
    buffer_release(&theirs);
    brotli_link_close(&link);
}

static void append_number(struct buffer *text, uint64_t number, size_t size) {
    for (size_t i = 0; i < size; i++, number >>= 8)
        buffer_append(text, (struct bytes){&(uint8_t){(uint8_t)number}, 1});
}

static void a_series_of_short_copies_resumes_after_noise(void **state) {
    struct rig *rig = *state;
    struct buffer text = {0};
    for (int stretch = 0; stretch < 20; stretch++) {
        for (size_t i = 0, first = random_next(&rig->random) >> 1; i < 600; i++)
            append_number(&text, (first + i / 6) << 16 | random_below(&rig->random, 1 << 16), 4);
        buffer_append(&text, sample(rig, SAMPLE_NOISE, 100 * (size_t)stretch));
    }
    assert_about_as_small_as_quality_5(rig, buffer_bytes(&text));
    buffer_release(&text);
}

static void a_short_array_that_is_mostly_zeros_is_small(void **state) {
    struct buffer text = {0};
    for (uint64_t i = 0; i < 75; i++)
        append_number(&text, 7 * i, 8);
    assert_about_as_small_as_quality_5(*state, buffer_bytes(&text));
    buffer_release(&text);
}

static void numbered_lines_keep_to_the_distance_that_lasts(void **state) {
    struct buffer text = {0};
    for (unsigned number = 1000; number < 5000; number++) {
        char line[64];
        int length =
            snprintf(line, sizeof line, "this is line %u, and it is like the others\n", number);
        buffer_append(&text, (struct bytes){(const uint8_t *)line, (size_t)length});
    }
    assert_about_as_small_as_quality_5(*state, buffer_bytes(&text));
    buffer_release(&text);
}

static void bytes_that_drift_are_not_taken_for_noise(void **state) {
    struct rig *rig = *state;
    struct buffer text = {0};
    for (size_t i = 0; i < 64 * KIB; i++)
        append_number(&text, i / KIB * 64 + random_below(&rig->random, 64), 1);
    struct brotli_link link = brotli_link_open(NULL, NULL, 22);
    assert_in_range(brotli_link_send_stream(&link, buffer_bytes(&text), SIZE_MAX), 1, 52 * KIB);
    brotli_link_close(&link);
    buffer_release(&text);
}

static void an_array_of_numbers_is_copied_from_its_neighbours(void **state) {
    struct rig *rig = *state;
    enum { SIZE = 7, COUNT = 5000, SHARED = 3 };
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT; i++) {
        buffer_append(&text, sample(rig, SAMPLE_NOISE, SIZE - SHARED - 1));
        const uint8_t rest[] = {(uint8_t)i, (uint8_t)(i >> 7), (uint8_t)(i >> 7 ^ 0x55),
                                (uint8_t)(i >> 7 ^ 0xaa)};
        buffer_append(&text, (struct bytes){rest, sizeof rest});
    }
    struct brotli_link link = brotli_link_open(NULL, NULL, 10);
    assert_in_range(brotli_link_send_stream(&link, buffer_bytes(&text), SIZE_MAX), 1,
                    COUNT * (SIZE - SHARED) * 11 / 10);
    brotli_link_close(&link);
    buffer_release(&text);
}

static void a_stream_does_not_depend_on_the_one_before(void **state) {
    struct rig *rig = *state;
    struct brotli_link used = brotli_link_open(NULL, rig->index, 16);
    for (int i = 0; i < 10; i++) {
        struct brotli_link fresh = brotli_link_open(NULL, rig->index, 16);
        struct bytes text = any_sample(rig, 13);
        brotli_link_send_stream(&used, text, SIZE_MAX);
        brotli_link_send_stream(&fresh, text, SIZE_MAX);
        assert_bytes_equal(buffer_bytes(&used.stream), buffer_bytes(&fresh.stream));
        brotli_link_close(&fresh);
    }
    brotli_link_close(&used);
}

static void noise_grows_by_a_few_bytes(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 22);
    assert_in_range(brotli_link_send_stream(&link, sample(rig, SAMPLE_NOISE, MIB), 50000), MIB,
                    MIB + 16);
    brotli_link_close(&link);
}

static void a_large_window_finds_a_repeat_beyond_16_mib(void **state) {
    struct rig *rig = *state;
    struct buffer text = {0};
    buffer_append(&text, sample(rig, SAMPLE_NOISE, 100 * KIB));
    memset(buffer_reserve(&text, 17 * MIB), 0, 17 * MIB);
    text.length += 17 * MIB;
    buffer_append(&text, buffer_bytes(&rig->sample));
    struct brotli_link link = brotli_link_open(NULL, NULL, 25);
    assert_in_range(brotli_link_send_stream(&link, buffer_bytes(&text), SIZE_MAX), 100 * KIB,
                    101 * KIB);
    brotli_link_close(&link);
    buffer_release(&text);
}

static void a_flushed_message_can_refer_to_earlier_ones(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 16);
    struct bytes message = sample(rig, SAMPLE_BASE64, 1000);
    brotli_link_send(&link, message, BROTLI_STEP_FLUSH);
    assert_in_range(brotli_link_send(&link, message, BROTLI_STEP_FLUSH), 1, 16);
    assert_int_equal(brotli_link_send(&link, BYTES(""), BROTLI_STEP_FLUSH), 0);
    brotli_link_close(&link);
}

static void undoing_and_resting_keep_the_receiver_in_step(void **state) {
    struct rig *rig = *state;
    for (unsigned bits = 10; bits <= 18; bits += 4) {
        struct brotli_link link = brotli_link_open(NULL, rig->index, bits);
        for (int turn = 0; turn < 200; turn++) {
            size_t choice = random_below(&rig->random, 8);
            if (choice < 3)
                brotli_link_encode(&link, any_sample(rig, turn % 16 ? 11 : 16),
                                   choice ? BROTLI_STEP_FLUSH : BROTLI_STEP_CONTINUE);
            if (choice < 2)
                brotli_link_undo(&link);
            if (choice % 4 == 0)
                brotli_encoder_rest(link.encoder);
            /* What was undone is sent after all, to tempt the encoder with it. */
            brotli_link_send(&link, choice < 2 ? buffer_bytes(&rig->sample) : any_sample(rig, 11),
                             BROTLI_STEP_FLUSH);
        }
        brotli_link_send(&link, BYTES(""), BROTLI_STEP_FINISH);
        brotli_link_close(&link);
    }
}

static void undoing_a_short_message_keeps_the_history(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 16);
    brotli_link_send(&link, sample(rig, SAMPLE_BASE64, 500), BROTLI_STEP_FLUSH);
    brotli_link_encode(&link, BYTES("never seen by the receiver"), BROTLI_STEP_FLUSH);
    brotli_link_undo(&link);
    assert_in_range(brotli_link_send(&link, buffer_bytes(&rig->sample), BROTLI_STEP_FLUSH), 1, 16);
    brotli_link_close(&link);
}

static void a_rest_keeps_only_the_recent_text(void **state) {
    struct rig *rig = *state;
    struct brotli_link link = brotli_link_open(NULL, rig->index, 22);
    brotli_link_send(&link, sample(rig, SAMPLE_JSON, 200 * KIB), BROTLI_STEP_FLUSH);
    brotli_link_send(&link, sample(rig, SAMPLE_BASE64, 1000), BROTLI_STEP_FLUSH);
    brotli_encoder_rest(link.encoder);
    assert_in_range(pool_in_use(link.pool), 1000, 4 * KIB);
    assert_in_range(brotli_link_send(&link, buffer_bytes(&rig->sample), BROTLI_STEP_FLUSH), 1, 16);
    brotli_link_close(&link);
}

static void memory_follows_the_input_up_to_the_window(void **state) {
    struct rig *rig = *state;
    struct brotli_link large = brotli_link_open(NULL, rig->index, BROTLI_ENCODE_WINDOW_BITS_MAX);
    brotli_link_send(&large, sample(rig, SAMPLE_JSON, 200), BROTLI_STEP_FLUSH);
    assert_in_range(pool_in_use(large.pool), 200, 8 * KIB);
    brotli_link_close(&large);

    struct brotli_link small = brotli_link_open(NULL, rig->index, 16);
    for (int i = 0; i < 100; i++) {
        brotli_link_send(&small, sample(rig, SAMPLE_JSON, 4000), BROTLI_STEP_FLUSH);
        assert_in_range(pool_in_use(small.pool), 1, 300 * KIB);
    }
    struct bytes runs = sample(rig, SAMPLE_RUNS, 100);
    for (int i = 0; i < 30000; i++)
        brotli_link_encode(&small, runs, BROTLI_STEP_CONTINUE);
    assert_in_range(pool_in_use(small.pool), 1, 2 * MIB);
    brotli_link_send(&small, BYTES(""), BROTLI_STEP_FINISH);
    assert_int_equal(pool_in_use(small.pool), 0);
    brotli_link_close(&small);
}

/* The stream is not really that long: the parser is told that it is. */
static void a_match_is_found_across_position_4_gib(void **state) {
    struct rig *rig = *state;
    enum { LENGTH = 3000, WINDOW = 65520 };
    struct pool *pool = pool_new();
    struct parser *parser = test_malloc(sizeof *parser);
    struct lookback lookback = {.position = ((uint64_t)1 << 32) - LENGTH + 100};
    struct search search = {.lookback = &lookback, .window = WINDOW, .distance_limit = UINT32_MAX};
    struct draft draft = {0};
    parser_init(parser);
    struct bytes text = sample(rig, SAMPLE_NOISE, LENGTH);
    for (int i = 0; i < 2; i++) {
        assert_true(lookback_reserve(&lookback, pool, LENGTH, LENGTH, 0, WINDOW));
        lookback_append(&lookback, text);
        parse_piece(parser, &search, LENGTH, &draft);
    }
    assert_int_equal(draft_command_count(&draft), 1);
    assert_int_equal(draft_commands(&draft)->copy_length, LENGTH);
    assert_int_equal(draft.recent.at[0], LENGTH);
    buffer_release(&draft.commands);
    lookback_release(&lookback, pool);
    test_free(parser);
    pool_free(pool);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_short_length_of_every_kind_comes_back),
        cmocka_unit_test(every_window_works_with_pieces_of_any_size),
        cmocka_unit_test(a_long_mixture_takes_several_meta_blocks),
        cmocka_unit_test(the_output_is_about_as_small_as_that_of_quality_5),
        cmocka_unit_test(a_series_of_short_copies_resumes_after_noise),
        cmocka_unit_test(a_short_array_that_is_mostly_zeros_is_small),
        cmocka_unit_test(numbered_lines_keep_to_the_distance_that_lasts),
        cmocka_unit_test(bytes_that_drift_are_not_taken_for_noise),
        cmocka_unit_test(an_array_of_numbers_is_copied_from_its_neighbours),
        cmocka_unit_test(a_stream_does_not_depend_on_the_one_before),
        cmocka_unit_test(noise_grows_by_a_few_bytes),
        cmocka_unit_test(a_large_window_finds_a_repeat_beyond_16_mib),
        cmocka_unit_test(a_flushed_message_can_refer_to_earlier_ones),
        cmocka_unit_test(undoing_and_resting_keep_the_receiver_in_step),
        cmocka_unit_test(undoing_a_short_message_keeps_the_history),
        cmocka_unit_test(a_rest_keeps_only_the_recent_text),
        cmocka_unit_test(memory_follows_the_input_up_to_the_window),
        cmocka_unit_test(a_match_is_found_across_position_4_gib),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
