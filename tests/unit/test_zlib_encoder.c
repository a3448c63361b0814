/* The encoder for levels 1 to 9, with a strict receiver. */
#include "support/pipe_rig.h"
#include "support/sample_messages.h"

struct link {
    struct encoder *encoder;
    struct inflater peer;
    struct buffer wire;
    struct buffer received;
};

static void open_link(struct link *link, const struct rig *rig, struct codec_terms terms,
                      int level) {
    *link = (struct link){.encoder = codec_new_encoder(rig->shared->codecs, terms, level)};
    inflater_open(&link->peer, terms);
}

static void close_link(struct link *link) {
    link->encoder->methods->free(link->encoder);
    inflater_close(&link->peer);
    buffer_release(&link->wire);
    buffer_release(&link->received);
}

static enum encode_result encode(struct link *link, struct bytes piece, bool last) {
    return link->encoder->methods->encode(link->encoder, piece, last, &link->wire);
}

/* Returns the size on the wire. */
static size_t expect_arrival(struct link *link, struct bytes message) {
    size_t size = link->wire.length;
    buffer_clear(&link->received);
    inflater_unpack(&link->peer, buffer_bytes(&link->wire), &link->received);
    assert_bytes_equal(buffer_bytes(&link->received), message);
    buffer_clear(&link->wire);
    return size;
}

static size_t send_whole(struct link *link, struct bytes message) {
    assert_int_equal(encode(link, message, true), ENCODE_DONE);
    return expect_arrival(link, message);
}

/* Noise that repeats just beyond the window is what tempts an encoder to reach too far. */
static void every_level_stays_within_every_window(void **state) {
    struct rig *rig = *state;
    struct random random = {1};
    for (int bits = WINDOW_BITS_MIN; bits < 13; bits++) {
        for (int level = 1; level <= 9; level++) {
            struct link link;
            open_link(&link, rig,
                      (struct codec_terms){CODEC_DEFLATE, (uint8_t)bits, .takeover = true}, level);
            struct bytes message =
                sample_message(&rig->in, &random, SAMPLE_BASE64, (1U << bits) + 1);
            for (int i = 0; i < 3; i++)
                send_whole(&link, message);
            link.encoder->methods->rest(link.encoder);
            send_whole(&link, message);
            send_whole(&link, sample_message(&rig->in, &random, SAMPLE_JSON, 2000));
            close_link(&link);
        }
    }
}

static void what_goes_plain_never_enters_the_window(void **state) {
    struct rig *rig = *state;
    struct random random = {2};
    struct link link;
    open_link(&link, rig, DEFLATE, 6);
    struct bytes known = sample_message(&rig->in, &random, SAMPLE_BASE64, 500);
    struct bytes noise = sample_message(&rig->out, &random, SAMPLE_NOISE, 300);
    send_whole(&link, known);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(encode(&link, noise, true), ENCODE_NO_GAIN);
        assert_int_equal(encode(&link, BYTES(""), true), ENCODE_NO_GAIN);
        assert_int_equal(link.wire.length, 0);
    }
    assert_in_range(send_whole(&link, known), 1, 20);

    for (int ended = 0; ended <= 1; ended++) {
        assert_int_equal(encode(&link, noise, false), ENCODE_DONE);
        assert_int_equal(encode(&link, noise, ended), ENCODE_DONE);
        link.encoder->methods->discard(link.encoder);
        buffer_clear(&link.wire);
        assert_int_equal(encode(&link, noise, true), ENCODE_NO_GAIN);
        assert_in_range(send_whole(&link, known), 1, 20);
    }
    close_link(&link);
}

static void any_piece_may_be_empty_and_resting_between_them_does_nothing(void **state) {
    const char *const pieces[] = {"", "Hel", "", "lo", ""};
    struct link link;
    open_link(&link, *state, DEFLATE, 1);
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < COUNT_OF(pieces); i++) {
            assert_int_equal(encode(&link, bytes_of(pieces[i]), i + 1 == COUNT_OF(pieces)),
                             ENCODE_DONE);
            link.encoder->methods->rest(link.encoder);
        }
        expect_arrival(&link, BYTES("Hello"));
    }
    close_link(&link);
}

static void resting_keeps_a_few_kilobytes_that_still_serve(void **state) {
    struct rig *rig = *state;
    struct random random = {3};
    size_t at_start = pool_in_use(rig->pool);
    struct link link;
    open_link(&link, rig, DEFLATE, 6);
    send_whole(&link, sample_message(&rig->in, &random, SAMPLE_PROSE, 50000));
    struct bytes recent = sample_message(&rig->in, &random, SAMPLE_BASE64, 500);
    send_whole(&link, recent);
    link.encoder->methods->rest(link.encoder);
    assert_in_range(pool_in_use(rig->pool) - at_start, recent.length, 4096);
    assert_in_range(send_whole(&link, recent), 1, 20);
    close_link(&link);
}

static void encoders_without_takeover_share_one_stream_and_no_history(void **state) {
    struct rig *rig = *state;
    struct random random = {4};
    struct bytes message = sample_message(&rig->in, &random, SAMPLE_JSON, 500);
    struct link links[2];
    open_link(&links[0], rig, DEFLATE_NO_TAKEOVER, 6);
    open_link(&links[1], rig, DEFLATE_NO_TAKEOVER, 6);
    size_t size = send_whole(&links[0], message);
    size_t in_use = pool_in_use(rig->pool);
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(send_whole(&links[i % 2], message), size);
        assert_int_equal(pool_in_use(rig->pool), in_use);
    }
    close_link(&links[0]);
    close_link(&links[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(every_level_stays_within_every_window),
        RIG_TEST(what_goes_plain_never_enters_the_window),
        RIG_TEST(any_piece_may_be_empty_and_resting_between_them_does_nothing),
        RIG_TEST(resting_keeps_a_few_kilobytes_that_still_serve),
        RIG_TEST(encoders_without_takeover_share_one_stream_and_no_history),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
