/* What is particular to the two Brotli codecs in a pipe: how payloads end, and what is kept. */
#include "support/pipe_rig.h"
#include "support/sample_messages.h"

/* Written bit by bit from RFC 7932 9.1 and 9.2: a header of 16 window bits with an uncompressed
 * meta-block, the same without the header, and the last meta-block, which is empty. */
#define START_HI "\x10\x00\x10hi"
#define THEN_YO "\x08\x00\x08yo"
#define END "\x03"

static void expect_payloads(struct rig *rig, struct bytes first, struct bytes second,
                            const char *transcript) {
    buffer_clear(&rig->in);
    rig_put(rig, FIN | RSV1 | TEXT, first);
    rig_put(rig, FIN | RSV1 | TEXT, second);
    rig_expect(rig, FAILURE_NONE, bytes_of(transcript));
}

static void expect_corrupt(struct rig *rig, struct bytes payload, const char *cause) {
    buffer_clear(&rig->in);
    rig_put(rig, FIN | RSV1 | TEXT, BYTES(START_HI END));
    rig_put(rig, FIN | RSV1 | TEXT, payload);
    rig_expect(rig, FAILURE_COMPRESSED_DATA, BYTES("text(hi) "));
    assert_non_null(strstr(pipe_fault(&rig->pipe), cause));
}

static void for_each_brotli(struct rig *rig, void (*check)(struct rig *, struct codec_terms)) {
    check(rig, PLAIN_BROTLI);
    check(rig, SHARED_BROTLI_WITH(rig_dictionary(rig), false));
    check(rig, SHARED_BROTLI_WITH(rig_dictionary(rig), true));
}

static void check_endings(struct rig *rig, struct codec_terms terms) {
    rig->plan.from = terms;
    expect_payloads(rig, BYTES(START_HI END), BYTES(START_HI THEN_YO END), "text(hi) text(hiyo) ");
    expect_payloads(rig, BYTES(""), BYTES(START_HI END), "text() text(hi) ");
    expect_payloads(rig, BYTES("\x06"), BYTES(START_HI END), "text() text(hi) ");
    expect_corrupt(rig, BYTES(START_HI END "\x06"), "follow the end");
    expect_corrupt(rig, BYTES("\x10\x00\x10h"), "the message ends");
    expect_corrupt(rig, BYTES("\x11\x1e\x03"), "window");
    if (!terms.takeover)
        expect_corrupt(rig, BYTES(START_HI), "the message ends");
}

static void a_payload_is_nothing_or_ends_where_its_stream_may(void **state) {
    for_each_brotli(*state, check_endings);
}

static void empty_fragments_may_follow_the_end_of_a_stream(void **state) {
    struct rig *rig = *state;
    rig->plan.from = PLAIN_BROTLI;
    rig_put(rig, RSV1 | TEXT, BYTES(START_HI END));
    rig_put(rig, FIN | MORE, BYTES(""));
    rig_put(rig, RSV1 | TEXT, BYTES(START_HI END));
    rig_put(rig, FIN | MORE, BYTES(START_HI END));
    rig_expect(rig, FAILURE_COMPRESSED_DATA, BYTES("text(hi) "));
}

static void with_takeover_a_stream_goes_on_from_message_to_message(void **state) {
    struct rig *rig = *state;
    rig->plan.from = SHARED_BROTLI_WITH(rig_dictionary(rig), true);
    expect_payloads(rig, BYTES(START_HI), BYTES(THEN_YO), "text(hi) text(yo) ");
    expect_payloads(rig, BYTES(START_HI), BYTES(""), "text(hi) text() ");
}

static void a_window_above_the_agreed_one_is_refused(void **state) {
    struct rig *rig = *state;
    rig->plan.from = SHARED_BROTLI_WITH(rig_dictionary(rig), true);
    expect_corrupt(rig, BYTES("\x33"), "window"); /* an empty stream of 18 bits */
}

static size_t packed_size(struct rig *rig, struct bytes message) {
    buffer_clear(&rig->in);
    rig_put(rig, FIN | BINARY, message);
    size_t before = rig->out.length;
    assert_int_equal(rig_feed(rig, buffer_bytes(&rig->in)), FAILURE_NONE);
    return rig->out.length - before;
}

static void the_first_message_already_refers_to_the_dictionary(void **state) {
    struct rig *rig = *state;
    struct bytes known = buffer_bytes(&rig_dictionary(rig)->file);
    rig->plan.to = SHARED_BROTLI_WITH(rig_dictionary(rig), false);
    rig_restart(rig);
    assert_in_range(packed_size(rig, bytes_take(&known, 500)), 1, 30);
    assert_int_equal(pool_in_use(rig->pool), 0);
}

static void only_takeover_lets_a_message_refer_to_the_last(void **state) {
    struct rig *rig = *state;
    struct buffer sample = {0};
    struct bytes message = sample_message(&sample, &(struct random){1}, SAMPLE_BASE64, 1000);
    for (int takeover = 0; takeover <= 1; takeover++) {
        rig->plan.to = SHARED_BROTLI_WITH(rig_dictionary(rig), takeover);
        rig_restart(rig);
        packed_size(rig, message);
        pipe_rest(&rig->pipe);
        assert_int_equal(packed_size(rig, message) < 30, takeover);
    }
    buffer_release(&sample);
}

static void check_rest(struct rig *rig, struct codec_terms terms) {
    struct buffer sample = {0};
    struct peer peer;
    rig->plan.from = rig->plan.to = terms;
    peer_open(&peer, terms);
    buffer_clear(&rig->in);
    rig_put(rig, FIN | RSV1 | TEXT,
            peer_pack(&peer, sample_message(&sample, &(struct random){1}, SAMPLE_JSON, 100000)));
    assert_int_equal(rig_run(rig, UNCUT), FAILURE_NONE);
    pipe_rest(&rig->pipe);
    size_t window = (size_t)1 << terms.window_bits;
    assert_in_range(pool_in_use(rig->pool), 0, terms.takeover ? window + 16384 : 0);
    peer_close(&peer);
    buffer_release(&sample);
}

static void a_pipe_at_rest_keeps_no_more_than_a_window(void **state) {
    for_each_brotli(*state, check_rest);
}

static void a_message_longer_than_the_window_is_still_one_stream(void **state) {
    struct rig *rig = *state;
    struct buffer message = {0};
    struct buffer transcript = {0};
    rig->plan.to = PLAIN_BROTLI;
    rig->tuning.level = 2;
    sample_message(&message, &(struct random){1}, SAMPLE_RUNS, 4500000);
    buffer_append_text(&message, " and then some words of the built-in dictionary, for example");
    rig_put(rig, FIN | BINARY, buffer_bytes(&message));
    transcript_add(&transcript, BINARY, buffer_bytes(&message));
    assert_int_equal(rig_run(rig, (struct cut){PIECE_MAX, PIECE_MAX}), FAILURE_NONE);
    assert_bytes_equal(buffer_bytes(&rig->heard.transcript), buffer_bytes(&transcript));
    assert_true(rig->heard.data_frames[0].first_byte & RSV1);
    buffer_release(&message);
    buffer_release(&transcript);
}

static void check_turn(struct rig *rig, struct codec_terms terms) {
    struct buffer payload = {0};
    buffer_append(&payload, BYTES(START_HI));
    while (payload.length < PIECE_MAX - 100)
        buffer_append(&payload, BYTES("\x06")); /* an empty metadata meta-block */
    buffer_append(&payload, BYTES(END));
    rig->plan.from = terms;
    buffer_clear(&rig->in);
    rig_put(rig, FIN | RSV1 | TEXT, buffer_bytes(&payload));
    rig_restart(rig);
    struct bytes in = buffer_bytes(&rig->in);
    assert_int_equal(pipe_feed(&rig->pipe, &in, &rig->out), PIPE_HAS_MORE);
    assert_true(in.length > rig->in.length / 2);
    assert_int_equal(rig_feed(rig, in), FAILURE_NONE);
    assert_text_equal(rig_hear(rig), "text(hi) ");
    buffer_release(&payload);
}

static void meta_blocks_that_yield_nothing_end_a_turn(void **state) {
    for_each_brotli(*state, check_turn);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_payload_is_nothing_or_ends_where_its_stream_may),
        RIG_TEST(empty_fragments_may_follow_the_end_of_a_stream),
        RIG_TEST(with_takeover_a_stream_goes_on_from_message_to_message),
        RIG_TEST(a_window_above_the_agreed_one_is_refused),
        RIG_TEST(the_first_message_already_refers_to_the_dictionary),
        RIG_TEST(only_takeover_lets_a_message_refer_to_the_last),
        RIG_TEST(a_pipe_at_rest_keeps_no_more_than_a_window),
        RIG_TEST(a_message_longer_than_the_window_is_still_one_stream),
        RIG_TEST(meta_blocks_that_yield_nothing_end_a_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
