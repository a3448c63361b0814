/* The permessage-deflate decoder, on the examples of RFC 7692 and the habits of real peers. */
#include "codec/deflate/zlib_decoder.h"
#include "support/pipe_rig.h"
#include "support/sample_messages.h"

#define HELLO BYTES("\xf2\x48\xcd\xc9\xc9\x07\x00")
#define HELLO_AGAIN BYTES("\xf2\x00\x11\x00\x00") /* refers to the five bytes before it */

static struct decoder *new_decoder(void **state, struct codec_terms terms) {
    const struct rig *rig = *state;
    return codec_new_decoder(rig->shared->codecs, terms);
}

static enum decode_result decode_message(struct decoder *decoder, struct bytes payload,
                                         struct cut cut, size_t room, struct buffer *out) {
    enum decode_result result;
    do {
        struct bytes part = cut_take(&cut, &payload);
        do {
            size_t before = out->length;
            result = decoder->methods->decode(decoder, &part, payload.length == 0, out, room);
            assert_in_range(out->length - before, 0, room);
        } while (result == DECODE_FULL);
    } while (result == DECODE_DONE && payload.length > 0);
    return result;
}

static void expect_message(struct decoder *decoder, struct bytes payload, struct cut cut,
                           size_t room, struct bytes message) {
    struct buffer out = {0};
    assert_int_equal(decode_message(decoder, payload, cut, room, &out), DECODE_DONE);
    assert_bytes_equal(buffer_bytes(&out), message);
    buffer_release(&out);
}

/* At every cut and with any room, between two messages of which the second refers back. */
static void expect_between_hellos(void **state, struct bytes payload, struct bytes message) {
    for (size_t room = 1; room <= 6; room++) {
        for (struct cut cut = {0}; cut_next(&cut, payload.length);) {
            struct decoder *decoder = new_decoder(state, DEFLATE);
            if (message.length == 0)
                expect_message(decoder, HELLO, UNCUT, room, BYTES("Hello"));
            expect_message(decoder, payload, cut, room, message);
            if (room % 2 == 0)
                decoder->methods->rest(decoder);
            expect_message(decoder, HELLO_AGAIN, cut, room, BYTES("Hello"));
            decoder->methods->free(decoder);
        }
    }
}

static void the_examples_of_the_rfc_decode_and_can_be_referred_to(void **state) {
    const struct bytes payloads[] = {
        HELLO,
        BYTES("\x00\x05\x00\xfa\xff\x48\x65\x6c\x6c\x6f\x00"),         /* stored */
        BYTES("\xf3\x48\xcd\xc9\xc9\x07\x00\x00"),                     /* BFINAL */
        BYTES("\xf2\x48\x05\x00\x00\x00\xff\xff\xca\xc9\xc9\x07\x00"), /* two blocks */
        BYTES("\xf2\x48\xcd\xc9\xc9\x07\x00\x00\x00\xff\xff\x00"),     /* an empty last fragment */
    };
    for (size_t i = 0; i < COUNT_OF(payloads); i++)
        expect_between_hellos(state, payloads[i], BYTES("Hello"));
}

static void bfinal_may_end_a_message_or_stand_within_it(void **state) {
    expect_between_hellos(state, BYTES("\xf3\x48\xcd\xc9\xc9\x07\x00"), BYTES("Hello"));
    expect_between_hellos(state, BYTES("\x00\x05\x00\xfa\xffHello\x01"), BYTES("Hello"));
    expect_between_hellos(state, BYTES("\xf3\x48\xcd\xc9\xc9\x07\x00\xf2\x00\x11\x00\x00"),
                          BYTES("HelloHello"));
}

static void an_empty_message_is_a_zero_byte_or_nothing(void **state) {
    expect_between_hellos(state, BYTES("\x00"), BYTES(""));
    expect_between_hellos(state, BYTES(""), BYTES(""));
    expect_between_hellos(state, BYTES("\x02\x00"), BYTES(""));
}

static void a_tail_that_was_left_on_does_no_harm(void **state) {
    expect_between_hellos(state, BYTES("\xf2\x48\xcd\xc9\xc9\x07\x00\x00\x00\xff\xff"),
                          BYTES("Hello"));
    expect_between_hellos(state, BYTES("\x00\x00\x00\xff\xff"), BYTES(""));
}

static void expect_corrupt(void **state, struct bytes payload) {
    struct rig *rig = *state;
    for (struct cut cut = {0}; cut_next(&cut, payload.length);) {
        struct decoder *decoder = new_decoder(state, DEFLATE);
        assert_int_equal(decode_message(decoder, payload, cut, 3, &rig->out), DECODE_CORRUPT);
        decoder->methods->free(decoder);
    }
}

static void data_that_is_cut_short_or_corrupt_is_refused(void **state) {
    for (size_t length = 1; length < HELLO.length; length++)
        expect_corrupt(state, (struct bytes){HELLO.data, length});
    expect_corrupt(state, BYTES("\x00\x09\x00\xf6\xffHell"));      /* a stored block cut short */
    expect_corrupt(state, BYTES("\x00\x05\x00\xfa\xfeHello\x00")); /* lengths that disagree */
    expect_corrupt(state, BYTES("\x06\x00"));                      /* the reserved block type */
    expect_corrupt(state, HELLO_AGAIN);                            /* nothing to refer to */
}

static void pass_probation(struct decoder *decoder) {
    for (int i = 0; i < PROBATION_MESSAGES; i++)
        expect_message(decoder, HELLO, UNCUT, 64, BYTES("Hello"));
}

static void a_borrowed_stream_holds_nothing_of_its_last_user(void **state) {
    struct decoder *first = new_decoder(state, DEFLATE_NO_TAKEOVER);
    pass_probation(first);
    expect_corrupt(state, HELLO_AGAIN);
    first->methods->free(first);
}

static void a_peer_that_ignores_no_context_takeover_is_understood(void **state) {
    for (struct cut cut = {0}; cut_next(&cut, HELLO_AGAIN.length);) {
        struct decoder *decoder = new_decoder(state, DEFLATE_NO_TAKEOVER);
        expect_message(decoder, HELLO, cut, 64, BYTES("Hello"));
        for (int i = 0; i < 2 * PROBATION_MESSAGES; i++) {
            expect_message(decoder, HELLO_AGAIN, cut, 64, BYTES("Hello"));
            if (i % 5 == 0)
                decoder->methods->rest(decoder);
        }
        decoder->methods->free(decoder);
    }
}

static void peers_that_honour_no_context_takeover_end_up_with_no_memory(void **state) {
    const struct rig *rig = *state;
    struct decoder *decoders[4];
    size_t shared_by_all = 0;
    for (size_t i = 0; i < COUNT_OF(decoders); i++) {
        decoders[i] = new_decoder(state, DEFLATE_NO_TAKEOVER);
        pass_probation(decoders[i]);
        if (i == 0)
            shared_by_all = pool_in_use(rig->pool);
    }
    for (size_t i = 0; i < COUNT_OF(decoders); i++) {
        assert_int_equal(pool_in_use(rig->pool), shared_by_all);
        decoders[i]->methods->free(decoders[i]);
    }
    assert_int_equal(pool_in_use(rig->pool), shared_by_all);
}

/* Sends messages from a peer with a window of `used` bits, resting now and then. */
static void converse(struct rig *rig, struct decoder *decoder, int used, size_t total) {
    struct random random = {1};
    struct deflater peer;
    deflater_open(&peer, (struct codec_terms){CODEC_DEFLATE, (uint8_t)used, .takeover = true});
    for (size_t sent = 0; sent < total; sent += 500) {
        struct bytes message = sample_message(&rig->in, &random, SAMPLE_JSON, 500);
        expect_message(decoder, deflater_pack(&peer, message), UNCUT, 300, message);
        if (sent % 7000 == 0)
            decoder->methods->rest(decoder);
    }
    deflater_close(&peer);
}

static void expect_kept_at_rest(void **state, int agreed, int used, size_t total, size_t kept) {
    struct rig *rig = *state;
    struct codec_terms terms = {CODEC_DEFLATE, (uint8_t)agreed, .takeover = true};
    struct decoder *decoder = new_decoder(state, terms);
    converse(rig, decoder, used, total);
    decoder->methods->rest(decoder);
    decoder->methods->rest(decoder);
    size_t at_rest = pool_in_use(rig->pool);
    decoder->methods->free(decoder);
    assert_int_equal(at_rest - pool_in_use(rig->pool), kept);
}

static void resting_keeps_only_the_filled_part_of_the_window(void **state) {
    for (size_t total = 500; total < 70000; total *= 2)
        expect_kept_at_rest(state, 15, 15, total, size_min(total, WINDOW_MAX));
}

static void a_peer_that_honours_a_small_window_ends_up_with_just_that(void **state) {
    for (int bits = WINDOW_BITS_MIN; bits < WINDOW_BITS_MAX; bits++)
        expect_kept_at_rest(state, bits, bits, 60000, (size_t)1 << bits);
}

static void a_peer_that_exceeds_its_window_is_understood(void **state) {
    for (int bits = WINDOW_BITS_MIN; bits < WINDOW_BITS_MAX; bits++)
        expect_kept_at_rest(state, bits, WINDOW_BITS_MAX, 100000, WINDOW_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_examples_of_the_rfc_decode_and_can_be_referred_to),
        RIG_TEST(bfinal_may_end_a_message_or_stand_within_it),
        RIG_TEST(an_empty_message_is_a_zero_byte_or_nothing),
        RIG_TEST(a_tail_that_was_left_on_does_no_harm),
        RIG_TEST(data_that_is_cut_short_or_corrupt_is_refused),
        RIG_TEST(a_borrowed_stream_holds_nothing_of_its_last_user),
        RIG_TEST(a_peer_that_ignores_no_context_takeover_is_understood),
        RIG_TEST(peers_that_honour_no_context_takeover_end_up_with_no_memory),
        RIG_TEST(resting_keeps_only_the_filled_part_of_the_window),
        RIG_TEST(a_peer_that_honours_a_small_window_ends_up_with_just_that),
        RIG_TEST(a_peer_that_exceeds_its_window_is_understood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
