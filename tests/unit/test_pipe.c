/* The pipe on scripted streams, at every cut. */
#include "support/pipe_rig.h"

#define CHANT "la la la la la la la la la la la la \xe2\x82\xac la"

static void for_each_plan(struct rig *rig, void (*check)(struct rig *rig)) {
    const struct codec_terms codecs[] = {PLAIN, DEFLATE, DEFLATE_NO_TAKEOVER};
    for (size_t i = 0; i < 2 * COUNT_OF(codecs) * COUNT_OF(codecs); i++) {
        rig->plan = (struct pipe_plan){.from_client = i % 2,
                                       .from = codecs[i / 2 % COUNT_OF(codecs)],
                                       .to = codecs[i / 2 / COUNT_OF(codecs)]};
        buffer_clear(&rig->in);
        check(rig);
    }
}

static void check_conversation(struct rig *rig) {
    struct peer peer;
    peer_open(&peer, rig->plan.from);
    uint8_t rsv = rig->plan.from.kind == CODEC_NONE ? 0 : RSV1;
    rig_put(rig, FIN | rsv | TEXT, rsv ? peer_pack(&peer, BYTES(CHANT)) : BYTES(CHANT));
    rig_put(rig, FIN | BINARY, BYTES("\xff"));
    rig_put(rig, FIN | rsv | TEXT, BYTES(""));
    struct bytes payload = rsv ? peer_pack(&peer, BYTES(CHANT)) : BYTES(CHANT);
    rig_put(rig, rsv | TEXT, bytes_take(&payload, payload.length - 4));
    rig_put(rig, FIN | PING, BYTES("now"));
    rig_put(rig, MORE, BYTES(""));
    rig_put(rig, FIN | PONG, BYTES(""));
    rig_put(rig, FIN | MORE, payload);
    rig_put(rig, FIN | CLOSE, BYTES("\x0f\xa0so long"));
    rig_put(rig, FIN | TEXT, BYTES("too late"));
    peer_close(&peer);

    rig_expect(rig, FAILURE_NONE,
               BYTES("text(" CHANT ") binary(\xff) text() ping(now) pong() text(" CHANT
                     ") close(\x0f\xa0so long) "));
    assert_int_equal(rig->heard.data_frame_count, rig->plan.to.kind == CODEC_NONE ? 6 : 4);
    assert_int_equal(rig->heard.data_frames[0].first_byte & RSV1,
                     rig->plan.to.kind == CODEC_NONE ? 0 : RSV1);
    assert_int_equal(rig->pipe.state, PIPE_CLOSED);
    assert_int_equal(rig->pipe.close_code, 4000);
    assert_int_equal(rig->pipe.messages, 4);
    assert_int_equal(rig->pipe.plain_bytes, 2 * strlen(CHANT) + 1);
}

static void a_conversation_passes_between_every_pair_of_codecs(void **state) {
    for_each_plan(*state, check_conversation);
}

static void a_conversation_passes_to_and_from_each_kind_of_brotli(void **state) {
    struct rig *rig = *state;
    const struct codec_terms codecs[] = {PLAIN, PLAIN_BROTLI,
                                         SHARED_BROTLI_WITH(rig_dictionary(rig), true),
                                         SHARED_BROTLI_WITH(rig_dictionary(rig), false)};
    for (size_t i = 0; i < COUNT_OF(codecs); i++) {
        rig->plan = (struct pipe_plan){
            .from_client = i % 2, .from = codecs[i], .to = codecs[(i + 1) % COUNT_OF(codecs)]};
        buffer_clear(&rig->in);
        check_conversation(rig);
    }
}

static void the_frames_of_the_rfc_become_plain_ones(void **state) {
    struct rig *rig = *state;
    rig->plan.from = DEFLATE;
    buffer_append(&rig->in, BYTES("\xc1\x07\xf2\x48\xcd\xc9\xc9\x07\x00"
                                  "\x81\x02no"
                                  "\xc1\x05\xf2\x00\x11\x00\x00"
                                  "\x41\x03\xf2\x48\xcd\x80\x04\xc9\xc9\x07\x00"
                                  "\xc1\x0b\x00\x05\x00\xfa\xffHello\x00"));
    rig_expect(rig, FAILURE_NONE,
               BYTES("text(Hello) text(no) text(Hello) text(Hello) text(Hello) "));
}

struct fault {
    enum failure failure;
    struct {
        uint8_t first_byte;
        struct bytes payload;
    } frames[2];
};

static void expect_fault(struct rig *rig, const struct fault *fault) {
    buffer_clear(&rig->in);
    rig_put(rig, FIN | TEXT, BYTES("before"));
    for (size_t i = 0; i < COUNT_OF(fault->frames) && fault->frames[i].payload.data; i++)
        rig_put(rig, fault->frames[i].first_byte, fault->frames[i].payload);
    rig_put(rig, FIN | TEXT, BYTES("after"));
    rig_expect(rig, fault->failure, BYTES("text(before) "));
    pipe_close(&rig->pipe, 1002, "why", &rig->out);
    assert_text_equal(rig_hear(rig), "text(before) close(\x03\xeawhy) ");
}

static void check_faults(struct rig *rig) {
    const struct fault faults[] = {
        {FAILURE_RESERVED_BIT, {{FIN | RSV2 | TEXT, BYTES("a")}}},
        {FAILURE_RESERVED_BIT, {{FIN | RSV3 | BINARY, BYTES("a")}}},
        {FAILURE_RESERVED_BIT, {{FIN | RSV1 | PING, BYTES("")}}},
        {FAILURE_RESERVED_BIT, {{TEXT, BYTES("a")}, {FIN | RSV1 | MORE, BYTES("b")}}},
        {FAILURE_UNKNOWN_OPCODE, {{FIN | 3, BYTES("")}}},
        {FAILURE_UNKNOWN_OPCODE, {{FIN | 11, BYTES("")}}},
        {FAILURE_CONTROL_FRAME, {{PING, BYTES("a")}}},
        {FAILURE_STRAY_CONTINUATION, {{FIN | MORE, BYTES("a")}}},
        {FAILURE_INTERLEAVED_MESSAGE, {{TEXT, BYTES("a")}, {FIN | BINARY, BYTES("b")}}},
        {FAILURE_CLOSE_CODE, {{FIN | CLOSE, BYTES("\x03")}}},
        {FAILURE_CLOSE_CODE, {{FIN | CLOSE, BYTES("\x03\xed")}}},
        {FAILURE_UTF8, {{FIN | CLOSE, BYTES("\x03\xe8\xc3")}}},
        {FAILURE_UTF8, {{FIN | TEXT, BYTES("a\xff")}}},
        {FAILURE_UTF8, {{TEXT, BYTES("a\xe2\x82")}, {FIN | MORE, BYTES("")}}},
        {FAILURE_UTF8, {{TEXT, BYTES("\xed")}, {FIN | MORE, BYTES("\xa0\x80")}}},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        expect_fault(rig, &faults[i]);
    bool plain = rig->plan.from.kind == CODEC_NONE;
    expect_fault(rig, &(struct fault){plain ? FAILURE_RESERVED_BIT : FAILURE_COMPRESSED_DATA,
                                      {{FIN | RSV1 | BINARY, BYTES("\xf2\x48\xcd")}}});
    expect_fault(rig, &(struct fault){plain ? FAILURE_RESERVED_BIT : FAILURE_UTF8,
                                      {{FIN | RSV1 | TEXT, BYTES("\xfa\x0f\x00")}}});
}

static void each_fault_has_its_failure_and_only_what_came_before_arrives(void **state) {
    for_each_plan(*state, check_faults);
}

static void a_bad_header_fails_before_its_payload_comes(void **state) {
    struct rig *rig = *state;
    const struct {
        enum failure failure;
        bool from_client;
        struct bytes header;
    } cases[] = {
        {FAILURE_UNMASKED_FRAME, true, BYTES("\x81\x05")},
        {FAILURE_MASKED_FRAME, false, BYTES("\x81\x85mask")},
        {FAILURE_FRAME_LENGTH, false, BYTES("\x82\x7f\x80\0\0\0\0\0\0\0")},
        {FAILURE_CONTROL_FRAME, false, BYTES("\x89\x7e\x00\x7e")},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rig->plan.from_client = cases[i].from_client;
        buffer_clear(&rig->in);
        buffer_append(&rig->in, cases[i].header);
        rig_expect(rig, cases[i].failure, BYTES(""));
    }
}

static void any_text_passes_when_the_check_is_off(void **state) {
    struct rig *rig = *state;
    rig->tuning.check_utf8 = false;
    rig_put(rig, FIN | TEXT, BYTES("\xff"));
    rig_put(rig, FIN | CLOSE, BYTES("\x03\xe8\xff"));
    rig_expect(rig, FAILURE_NONE, BYTES("text(\xff) close(\x03\xe8\xff) "));
}

static void check_cut_off(struct rig *rig) {
    rig_put(rig, TEXT, BYTES(CHANT));
    rig_put(rig, FIN | MORE, BYTES(CHANT));
    for (size_t length = 0; length < rig->in.length; length++) {
        rig_restart(rig);
        assert_int_equal(rig_feed(rig, (struct bytes){rig->in.data, length}), FAILURE_NONE);
        pipe_close(&rig->pipe, 1001, "", &rig->out);
        pipe_close(&rig->pipe, 1011, "", &rig->out);
        rig_feed(rig, (struct bytes){rig->in.data + length, rig->in.length - length});
        bool fits = rig->pipe.state == PIPE_CLOSED;
        assert_true(fits ||
                    (rig->plan.to.kind == CODEC_NONE && rig->tuning.max_buffer < strlen(CHANT)));
        assert_text_equal(rig_hear(rig), fits ? "close(\x03\xe9) " : "");
        assert_int_equal(rig->heard.ends_in_frame, !fits);
    }
}

static void a_message_that_is_cut_off_never_finishes(void **state) {
    struct rig *rig = *state;
    for_each_plan(rig, check_cut_off);
    rig->tuning.max_buffer = 20;
    for_each_plan(rig, check_cut_off);
}

static void a_closed_pipe_still_finds_the_sources_close(void **state) {
    struct rig *rig = *state;
    rig->plan.from_client = true;
    rig_put(rig, FIN | PING, BYTES("\x03\xe8"));
    rig_put(rig, FIN | BINARY, BYTES("\x88\x02\x03\xe8"));
    rig_put(rig, FIN | CLOSE, BYTES("\x0f\xa0so long"));
    for (size_t length = 0; length < rig->in.length; length++) {
        struct bytes rest = buffer_bytes(&rig->in);
        rig_restart(rig);
        rig_feed(rig, bytes_take(&rest, length));
        pipe_close(&rig->pipe, 1001, "", &rig->out);
        assert_int_equal(rig->pipe.close_code, 0);
        rig_feed(rig, rest);
        assert_int_equal(rig->pipe.close_code, 4000);
    }
    rig_restart(rig);
    pipe_close(&rig->pipe, 1001, "", &rig->out);
    rig_feed(rig, BYTES("\x88\x82\0\0\0\0\0\0"));
    assert_int_equal(rig->pipe.close_code, 1005);
}

static void a_verbatim_pipe_counts_what_it_does_not_judge(void **state) {
    struct rig *rig = *state;
    rig->plan = (struct pipe_plan){.from_client = true, .verbatim = true};
    rig_put(rig, RSV2 | TEXT, BYTES("\xff\xff"));
    rig_put(rig, FIN | PING, BYTES("now"));
    rig_put(rig, FIN | RSV1 | MORE, BYTES("abc"));
    rig_put(rig, FIN | CLOSE, BYTES("\x03\xe8 done"));
    for (struct cut cut = {0}; cut_next(&cut, rig->in.length);) {
        struct cut parts = cut;
        rig_restart(rig);
        for (struct bytes rest = buffer_bytes(&rig->in); rest.length > 0;) {
            struct bytes part = cut_take(&parts, &rest);
            assert_int_equal(pipe_watch(&rig->pipe, &part), PIPE_DRAINED);
            size_t at = rig->in.length - rest.length;
            assert_int_equal(pipe_between_messages(&rig->pipe), at == 26 || rest.length == 0);
        }
        assert_int_equal(rig->pipe.messages, 1);
        assert_int_equal(rig->pipe.plain_bytes, 5);
        assert_int_equal(rig->pipe.close_code, 1000);
        pipe_close(&rig->pipe, 1001, "", &rig->out);
        assert_int_equal(rig->out.length, 0);
    }
}

static void each_frame_sent_upstream_has_a_fresh_mask(void **state) {
    struct rig *rig = *state;
    rig->plan.from_client = true;
    for (int i = 0; i < 2; i++)
        buffer_append(&rig->in, BYTES("\x82\x81\0\0\0\0a"));
    rig_expect(rig, FAILURE_NONE, BYTES("binary(a) binary(a) "));
    assert_int_not_equal(rig->heard.data_frames[0].mask, rig->heard.data_frames[1].mask);
}

static void only_the_pong_to_the_proxys_own_ping_is_dropped(void **state) {
    struct rig *rig = *state;
    rig->plan.from_client = true;
    rig_restart(rig);
    struct pipe toward_client;
    struct buffer ping = {0};
    pipe_init(&toward_client, rig->shared, &rig->tuning, &(struct pipe_plan){0});
    pipe_ping(&toward_client, &rig->pipe, &ping);
    struct bytes token = buffer_bytes(&ping);
    assert_text_equal(bytes_take(&token, 2), "\x89\x08");

    rig_put(rig, TEXT, BYTES("a"));
    rig_put(rig, FIN | PONG, token);
    rig_put(rig, FIN | PONG, BYTES("its own!"));
    rig_put(rig, FIN | MORE, BYTES("b"));
    for (struct bytes rest = buffer_bytes(&rig->in); rest.length > 0;) {
        assert_int_equal(rig_feed(rig, bytes_take(&rest, 1)), FAILURE_NONE);
        assert_int_equal(pipe_between_messages(&rig->pipe), rest.length == 0);
    }
    assert_text_equal(rig_hear(rig), "pong(its own!) text(ab) ");
    pipe_release(&toward_client);
    buffer_release(&ping);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_conversation_passes_between_every_pair_of_codecs),
        RIG_TEST(a_conversation_passes_to_and_from_each_kind_of_brotli),
        RIG_TEST(the_frames_of_the_rfc_become_plain_ones),
        RIG_TEST(each_fault_has_its_failure_and_only_what_came_before_arrives),
        RIG_TEST(a_bad_header_fails_before_its_payload_comes),
        RIG_TEST(any_text_passes_when_the_check_is_off),
        RIG_TEST(a_message_that_is_cut_off_never_finishes),
        RIG_TEST(a_closed_pipe_still_finds_the_sources_close),
        RIG_TEST(a_verbatim_pipe_counts_what_it_does_not_judge),
        RIG_TEST(each_frame_sent_upstream_has_a_fresh_mask),
        RIG_TEST(only_the_pong_to_the_proxys_own_ping_is_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
