/* An encoder's memory follows its use. */
#include "support/fast_link.h"

enum { KIB = 1024, PAGE = 4 * KIB, BUSY_MAX = 52 * KIB };

static void send_feed(struct fast_link *link, struct random *random, size_t total) {
    link->hurried = true;
    for (size_t sent = 0; sent < total; sent += 150)
        link_send_sample(link, random, SAMPLE_JSON, 150);
}

static void nothing_is_taken_until_a_message_has_shrunk(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {1};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    link.encoder->methods->rest(link.encoder);
    for (size_t length = 0; length < 50000; length = 2 * length + 1)
        link_send_sample(&link, &random, SAMPLE_NOISE, length);
    assert_int_equal(pool_in_use(bench->pool), 0);
    link_close(&link);
}

static void a_history_grows_with_the_conversation(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {2};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    send_feed(&link, &random, 450);
    assert_in_range(pool_in_use(bench->pool), 450, 3 * KIB / 2);
    send_feed(&link, &random, 450);
    assert_in_range(pool_in_use(bench->pool), 900, 3 * KIB);
    send_feed(&link, &random, 3000);
    assert_in_range(pool_in_use(bench->pool), 3900, 3 * PAGE);
    send_feed(&link, &random, 100000);
    link_send_sample(&link, &random, SAMPLE_PROSE, 100000);
    assert_in_range(pool_in_use(bench->pool), 32 * KIB, BUSY_MAX);
    link_close(&link);
}

static void a_smaller_window_takes_less(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {3};
    size_t larger = BUSY_MAX + 1;
    for (int bits = 15; bits >= 8; bits--) {
        struct fast_link link;
        link_open(&link, bench->shared, bits, true);
        send_feed(&link, &random, 40000);
        assert_in_range(pool_in_use(bench->pool), 1U << bits, larger - 1);
        larger = pool_in_use(bench->pool);
        link_close(&link);
    }
    assert_true(larger < PAGE);
}

static void without_takeover_memory_is_held_only_between_pieces(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {4};
    struct fast_link link;
    link_open(&link, bench->shared, 15, false);
    link_send_sample(&link, &random, SAMPLE_JSON, 5000);
    assert_int_equal(pool_in_use(bench->pool), 0);

    struct bytes piece = sample_message(&link.sample, &random, SAMPLE_PROSE, 5000);
    assert_int_equal(link_encode(&link, piece, false), ENCODE_DONE);
    assert_in_range(pool_in_use(bench->pool), piece.length, BUSY_MAX);
    buffer_clear(&link.wire);
    assert_int_equal(link_encode(&link, piece, true), ENCODE_DONE);
    assert_true(link.wire.length < piece.length / 20);
    assert_int_equal(pool_in_use(bench->pool), 0);

    assert_int_equal(link_encode(&link, piece, false), ENCODE_DONE);
    link.encoder->methods->discard(link.encoder);
    assert_int_equal(pool_in_use(bench->pool), 0);
    link_close(&link);
}

/* The feeds end at different places in the ring, and some just after it has wrapped. */
static void a_rest_keeps_recent_text_and_no_pages(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {5};
    for (size_t total = 0; total < 36000; total += 1500) {
        struct fast_link link;
        link_open(&link, bench->shared, 15, true);
        send_feed(&link, &random, total);
        assert_true(link_send_sample(&link, &random, SAMPLE_BASE64, 1900) > 1400);
        for (int i = 0; i < 2; i++) {
            link.encoder->methods->rest(link.encoder);
            assert_in_range(pool_in_use(bench->pool), 1900, 5 * KIB / 2);
        }
        assert_true(link_send(&link, buffer_bytes(&link.sample)) < 50);
        link_close(&link);
    }
}

static void a_rest_within_a_message_does_nothing(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {6};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    struct bytes piece = sample_message(&link.sample, &random, SAMPLE_JSON, 9000);
    assert_int_equal(link_encode(&link, piece, false), ENCODE_DONE);
    size_t before = pool_in_use(bench->pool);
    link.encoder->methods->rest(link.encoder);
    assert_int_equal(pool_in_use(bench->pool), before);
    link_close(&link);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FAST_TEST(nothing_is_taken_until_a_message_has_shrunk),
        FAST_TEST(a_history_grows_with_the_conversation),
        FAST_TEST(a_smaller_window_takes_less),
        FAST_TEST(without_takeover_memory_is_held_only_between_pieces),
        FAST_TEST(a_rest_keeps_recent_text_and_no_pages),
        FAST_TEST(a_rest_within_a_message_does_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
