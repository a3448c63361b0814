#include "codec/brotli/dictionary.h"
#include "codec/brotli/train/trainer.h"
#include "commands/traffic/lines.h"
#include "commands/traffic/training.h"
#include "support/cut.h"
#include "support/sample_messages.h"

enum { KIB = 1024, PHRASE = 200 };

static struct buffer train(struct brotli_sample *sample, size_t size) {
    struct buffer dictionary = {0};
    assert_int_equal(brotli_train(sample, size, NULL, &dictionary), BROTLI_TRAINED);
    assert_true(dictionary.length <= size);
    assert_int_equal(brotli_dictionary_kind_of(buffer_bytes(&dictionary)), BROTLI_DICTIONARY_RAW);
    brotli_sample_release(sample);
    return dictionary;
}

static struct brotli_sample sample_of(enum sample_kind kind, size_t count, size_t length) {
    struct brotli_sample sample = brotli_train_sample(BROTLI_TRAINED_SIZE_USUAL);
    struct random random = {7};
    struct buffer message = {0};
    while (count-- > 0)
        brotli_sample_add(&sample, sample_message(&message, &random, kind, length));
    buffer_release(&message);
    return sample;
}

/* Letters that only its number decides. Noise would go plain, and never enter a history. */
static struct bytes phrase(uint8_t bytes[PHRASE], uint64_t number) {
    random_fill(&(struct random){number + 1}, bytes, PHRASE);
    for (size_t i = 0; i < PHRASE; i++)
        bytes[i] = 'a' + bytes[i] % 16;
    return (struct bytes){bytes, PHRASE};
}

/* How far from the dictionary's end the phrase begins, or 0 if it is not there. */
static size_t distance_of(const struct buffer *dictionary, uint64_t number) {
    uint8_t bytes[PHRASE];
    const uint8_t *found =
        memmem(dictionary->data, dictionary->length, phrase(bytes, number).data, PHRASE);
    return found ? (size_t)(dictionary->data + dictionary->length - found) : 0;
}

static void what_is_most_frequent_stands_last_and_once(void **state) {
    (void)state;
    static const uint64_t round[] = {1, 2, 1, 3, 1, 2, 1};
    struct brotli_sample sample = brotli_train_sample(KIB);
    uint8_t bytes[PHRASE];
    for (size_t i = 0; i < 40 * COUNT_OF(round); i++)
        brotli_sample_add(&sample, phrase(bytes, round[i % COUNT_OF(round)]));
    struct buffer dictionary = train(&sample, 64 * KIB);
    assert_int_equal(dictionary.length, 3 * PHRASE);
    for (uint64_t number = 1; number <= 3; number++)
        assert_int_equal(distance_of(&dictionary, number), number * PHRASE);
    buffer_release(&dictionary);
}

static void what_recurs_beats_what_comes_once(void **state) {
    (void)state;
    struct brotli_sample sample = brotli_train_sample(KIB);
    uint8_t bytes[PHRASE];
    for (uint64_t i = 0; i < 400; i++)
        brotli_sample_add(&sample, phrase(bytes, i % 50 == 0 ? 1 : 100 + i));
    struct buffer dictionary = train(&sample, 10 * PHRASE);
    assert_int_equal(distance_of(&dictionary, 1), PHRASE);
    buffer_release(&dictionary);
}

static void recent_traffic_beats_old_traffic(void **state) {
    (void)state;
    struct brotli_sample sample = brotli_train_sample(KIB);
    uint8_t bytes[PHRASE];
    for (size_t i = 0; i < 160; i++)
        brotli_sample_add(&sample, phrase(bytes, i < 90 ? 1 : 2));
    struct buffer dictionary = train(&sample, 10 * PHRASE);
    assert_int_equal(distance_of(&dictionary, 2), PHRASE);
    buffer_release(&dictionary);
}

static void every_kind_gives_the_same_dictionary_twice_within_its_size(void **state) {
    (void)state;
    static const size_t sizes[] = {0, 1, 33, 1000, 64 * KIB};
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            struct brotli_sample one = sample_of(kind, 30, 300);
            struct brotli_sample other = sample_of(kind, 30, 300);
            struct buffer first = train(&one, sizes[i]);
            struct buffer second = train(&other, sizes[i]);
            assert_int_equal(first.length > 0, sizes[i] > 0);
            assert_bytes_equal(buffer_bytes(&first), buffer_bytes(&second));
            buffer_release(&first);
            buffer_release(&second);
        }
    }
}

static void no_messages_and_tiny_ones_give_nothing(void **state) {
    (void)state;
    static const size_t shapes[][2] = {{0, 0}, {100, 0}, {100, 3}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        struct brotli_sample sample = sample_of(SAMPLE_PROSE, shapes[i][0], shapes[i][1]);
        struct buffer dictionary = train(&sample, KIB);
        assert_int_equal(dictionary.length, 0);
        buffer_release(&dictionary);
    }
}

static void one_long_message_fills_a_dictionary(void **state) {
    (void)state;
    struct brotli_sample sample = sample_of(SAMPLE_PROSE, 1, 400 * KIB);
    assert_true(sample.text.length < 400 * KIB);
    struct buffer dictionary = train(&sample, 16 * KIB);
    assert_int_equal(dictionary.length, 16 * KIB);
    buffer_release(&dictionary);
}

static void a_dictionary_never_looks_serialized(void **state) {
    (void)state;
    struct bytes message = BYTES("\x91\x00\x91\x00 begins as a serialized dictionary does");
    struct brotli_sample sample = brotli_train_sample(KIB);
    brotli_sample_add(&sample, message);
    struct buffer dictionary = train(&sample, KIB);
    bytes_take(&message, 1);
    assert_bytes_equal(buffer_bytes(&dictionary), message);
    buffer_release(&dictionary);
}

static void a_sample_is_bounded_even_and_in_order(void **state) {
    (void)state;
    enum { COUNT = 100 * 1000, PARTS = 4 };
    struct brotli_sample sample = {.limit = 64 * KIB};
    for (uint32_t i = 1; i <= COUNT; i++) {
        brotli_sample_add(&sample, (struct bytes){(const uint8_t *)&i, sizeof i});
        assert_true(sample.text.length + sample.messages.length <= sample.limit);
    }
    size_t count = brotli_sample_count(&sample);
    size_t in_part[PARTS] = {0};
    size_t of_kind[PARTS] = {0};
    uint32_t before = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number;
        memcpy(&number, brotli_sample_message(&sample, i).data, sizeof number);
        assert_true(number > before);
        before = number;
        in_part[(number - 1) * PARTS / COUNT]++;
        of_kind[number % PARTS]++;
    }
    assert_true(sample.text.length + sample.messages.length > sample.limit / 2);
    for (size_t i = 0; i < PARTS; i++)
        assert_true(size_min(in_part[i], of_kind[i]) > count / (PARTS + 1));
    brotli_sample_release(&sample);
}

static bool refuse_to_go_on(void *calls, double share) {
    assert_true(share >= 0 && share <= 1);
    ++*(int *)calls;
    return false;
}

static void a_watcher_can_stop_it(void **state) {
    (void)state;
    struct brotli_sample sample = sample_of(SAMPLE_RUNS, 12, 100 * KIB);
    int calls = 0;
    struct brotli_train_watcher watcher = {refuse_to_go_on, &calls};
    struct buffer dictionary = {0};
    assert_int_equal(brotli_train(&sample, KIB, &watcher, &dictionary), BROTLI_TRAIN_STOPPED);
    assert_int_equal(calls, 1);
    assert_int_equal(dictionary.length, 0);
    buffer_release(&dictionary);
    brotli_sample_release(&sample);
}

/* Holding out */

static struct trained finish(struct training *training, unsigned percent) {
    struct trained trained = {0};
    assert_int_equal(training_finish(training, percent, NULL, &trained), BROTLI_TRAINED);
    training_release(training);
    return trained;
}

/* Each message is one of `kinds` phrases, and a little noise. */
static struct trained train_on_phrases(size_t count, size_t kinds, size_t connections) {
    struct training training = training_start(BROTLI_TRAINED_SIZE_USUAL);
    struct random random = {3};
    for (size_t i = 0; i < count; i++) {
        uint8_t bytes[PHRASE + 4];
        phrase(bytes, random_below(&random, kinds));
        random_fill(&random, bytes + PHRASE, sizeof bytes - PHRASE);
        training_add(&training,
                     &(struct sample){i % connections, .content = {bytes, sizeof bytes}});
    }
    return finish(&training, HOLD_OUT_PERCENT_USUAL);
}

static void a_dictionary_wins_on_what_no_window_holds(void **state) {
    (void)state;
    struct trained trained = train_on_phrases(2000, 400, 1);
    assert_int_equal(trained.messages, 1800);
    assert_int_equal(trained.held_out.messages, 200);
    assert_true(figures_saving(&trained.held_out, TRIAL_SHARED_NO_TAKEOVER) > 80);
    assert_int_equal(figures_merit(&trained.held_out).kind, MERIT_ALWAYS);
    buffer_release(&trained.dictionary);
}

static void histories_are_full_when_the_held_out_part_begins(void **state) {
    (void)state;
    struct trained trained = train_on_phrases(300, 30, 1);
    assert_true(figures_saving(&trained.held_out, TRIAL_ZLIB) > 90);
    assert_int_equal(figures_merit(&trained.held_out).kind, MERIT_WITHOUT_HISTORY);
    buffer_release(&trained.dictionary);
}

static void a_crowd_of_earlier_connections_leaves_room_to_measure(void **state) {
    (void)state;
    struct trained trained = train_on_phrases(300, 5, 300);
    assert_int_equal(trained.held_out.messages, 30);
    assert_int_equal(figures_merit(&trained.held_out).kind, MERIT_ALWAYS);
    buffer_release(&trained.dictionary);
}

static void held_out_messages_are_never_trained_on(void **state) {
    (void)state;
    struct training training = training_start(BROTLI_TRAINED_SIZE_USUAL);
    uint8_t bytes[PHRASE];
    for (uint64_t i = 0; i < 100; i++)
        training_add(&training, &(struct sample){.content = phrase(bytes, i)});
    struct trained trained = finish(&training, 20);
    for (uint64_t i = 0; i < 100; i++)
        assert_int_equal(distance_of(&trained.dictionary, i) > 0, i < 80);
    assert_true(figures_saving(&trained.held_out, TRIAL_SHARED) < 50);
    assert_int_equal(figures_merit(&trained.held_out).kind, MERIT_NONE);
    buffer_release(&trained.dictionary);
}

static void messages_that_leave_the_recent_ones_are_still_trained_on(void **state) {
    (void)state;
    struct training training = training_start(KIB);
    uint8_t bytes[PHRASE];
    for (size_t i = 0; i < 20; i++)
        training_add(&training, &(struct sample){.content = phrase(bytes, 1)});
    while (brotli_sample_count(&training.earlier) == 0)
        training_close(&training, 1);
    assert_int_equal(training.recent_messages, 0);
    struct trained trained = finish(&training, HOLD_OUT_PERCENT_USUAL);
    assert_int_equal(trained.messages, 20);
    assert_int_equal(distance_of(&trained.dictionary, 1), PHRASE);
    buffer_release(&trained.dictionary);
}

/* Files of lines */

static void lines_are_the_same_however_the_file_is_cut(void **state) {
    (void)state;
    struct bytes file = BYTES("\xef\xbb\xbfone\r\n\n two \n\r\nthree");
    for (struct cut cut = {0}; cut_next(&cut, file.length);) {
        struct lines lines = {0};
        struct buffer found = {0};
        struct cut left = cut;
        for (struct bytes rest = file; rest.length > 0;) {
            for (struct bytes part = cut_take(&left, &rest);
                 lines_next(&lines, &part, rest.length == 0);) {
                buffer_append(&found, lines.sample.content);
                buffer_print(&found, "@%d,", (int)lines.number);
            }
        }
        assert_text_equal(buffer_bytes(&found), "one@1, two @3,three@5,");
        buffer_release(&found);
        lines_release(&lines);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_most_frequent_stands_last_and_once),
        cmocka_unit_test(what_recurs_beats_what_comes_once),
        cmocka_unit_test(recent_traffic_beats_old_traffic),
        cmocka_unit_test(every_kind_gives_the_same_dictionary_twice_within_its_size),
        cmocka_unit_test(no_messages_and_tiny_ones_give_nothing),
        cmocka_unit_test(one_long_message_fills_a_dictionary),
        cmocka_unit_test(a_dictionary_never_looks_serialized),
        cmocka_unit_test(a_sample_is_bounded_even_and_in_order),
        cmocka_unit_test(a_watcher_can_stop_it),
        cmocka_unit_test(a_dictionary_wins_on_what_no_window_holds),
        cmocka_unit_test(histories_are_full_when_the_held_out_part_begins),
        cmocka_unit_test(a_crowd_of_earlier_connections_leaves_room_to_measure),
        cmocka_unit_test(held_out_messages_are_never_trained_on),
        cmocka_unit_test(messages_that_leave_the_recent_ones_are_still_trained_on),
        cmocka_unit_test(lines_are_the_same_however_the_file_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
