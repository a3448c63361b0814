/* Frame headers, finding them in a stream, Close payloads and masking keys. */
#include "support/cut.h"
#include "support/frames.h"
#include "support/unit.h"
#include "ws/close.h"
#include "ws/mask.h"
#include "ws/mask_source.h"
#include "ws/splitter.h"

static void headers_are_read_only_when_whole_and_written_back_the_same(void **state) {
    (void)state;
    /* The first six are from RFC 6455 5.7. */
    const struct {
        struct bytes wire;
        uint64_t length;
    } cases[] = {
        {BYTES("\x81\x05"), 5},
        {BYTES("\x81\x85\x37\xfa\x21\x3d"), 5},
        {BYTES("\x01\x03"), 3},
        {BYTES("\x8a\x85\x37\xfa\x21\x3d"), 5},
        {BYTES("\x82\x7e\x01\x00"), 256},
        {BYTES("\x82\x7f\0\0\0\0\0\x01\0\0"), 65536},
        {BYTES("\xf0\x7d"), 125},
        {BYTES("\xc2\x7e\x00\x7e"), 126},
        {BYTES("\x82\x7e\xff\xff"), 65535},
        {BYTES("\x82\xff\x7f\xff\xff\xff\xff\xff\xff\xff\1\2\3\4"), INT64_MAX},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bytes wire = cases[i].wire;
        struct frame_header header;
        for (size_t length = 0; length < wire.length; length++)
            assert_int_equal(frame_read_header((struct bytes){wire.data, length}, &header), 0);
        assert_int_equal(frame_read_header(wire, &header), wire.length);
        assert_int_equal(header.length, cases[i].length);
        uint8_t out[FRAME_HEADER_MAX];
        assert_bytes_equal((struct bytes){out, frame_write_header(&header, out)}, wire);
    }
}

static void a_length_in_a_longer_form_than_it_needs_is_read(void **state) {
    (void)state;
    struct frame_header header;
    assert_int_equal(frame_read_header(BYTES("\x81\x7f\0\0\0\0\0\0\0\5"), &header), 10);
    assert_int_equal(header.length, 5);
    assert_int_equal(frame_check(&header, false, false), FAILURE_NONE);
}

static void only_the_first_bytes_that_the_rfcs_allow_pass(void **state) {
    (void)state;
    struct bytes plain = BYTES("\x00\x01\x02\x80\x81\x82\x88\x89\x8a");
    struct bytes compressed = BYTES("\x40\x41\x42\xc0\xc1\xc2");
    for (int first = 0; first < 256; first++) {
        struct frame_header header;
        frame_read_header((struct bytes){(uint8_t[]){(uint8_t)first, 0}, 2}, &header);
        bool is_plain = memchr(plain.data, first, plain.length);
        bool is_compressed = memchr(compressed.data, first, compressed.length);
        assert_int_equal(frame_check(&header, false, false) == FAILURE_NONE, is_plain);
        assert_int_equal(frame_check(&header, false, true) == FAILURE_NONE,
                         is_plain || is_compressed);
    }
}

static void split(struct splitter *splitter, struct bytes in, struct buffer *found) {
    while (splitter->in_frame ? in.length > 0 : splitter_begin_frame(splitter, &in)) {
        struct bytes payload = splitter_peek(splitter, in);
        mask_copy(CPU_PORTABLE, buffer_reserve(found, payload.length), payload,
                  splitter_mask(splitter));
        found->length += payload.length;
        splitter_advance(splitter, &in, payload.length);
        splitter->in_frame = splitter->left > 0;
        if (!splitter->in_frame)
            buffer_print(found, "<%d>", splitter->header.opcode);
    }
}

static void the_splitter_finds_the_same_frames_at_every_cut(void **state) {
    (void)state;
    struct buffer stream = {0};
    struct buffer found = {0};
    frames_put(&stream, true, TEXT, BYTES("Hello"));
    frames_put(&stream, false, FIN | PING, BYTES(""));
    buffer_append(&stream, BYTES("\x80\xff\0\0\0\0\0\0\0\3\1\2\3\4`ca"));
    buffer_append(&stream, BYTES("\x82\x7e\0\2xy"));
    for (struct cut cut = {0}; cut_next(&cut, stream.length);) {
        struct splitter splitter = {0};
        struct cut parts = cut;
        buffer_clear(&found);
        for (struct bytes rest = buffer_bytes(&stream); rest.length > 0;) {
            split(&splitter, cut_take(&parts, &rest), &found);
            size_t at = stream.length - rest.length;
            assert_int_equal(splitter_at_boundary(&splitter),
                             at == 11 || at == 13 || at == 30 || rest.length == 0);
        }
        assert_text_equal(buffer_bytes(&found), "Hello<1><9>aab<0>xy<2>");
    }
    buffer_release(&stream);
    buffer_release(&found);
}

static bool may_be_sent(uint16_t code) {
    uint8_t room[CONTROL_PAYLOAD_MAX];
    struct bytes payload = close_write(code, "", room);
    assert_int_equal(close_code(payload), code);
    return close_code_is_valid(payload);
}

static void close_codes_are_judged_at_the_edges_of_their_ranges(void **state) {
    (void)state;
    static const uint16_t valid[] = {1000, 1003, 1007, 1011, 1014, 3000, 4999};
    static const uint16_t invalid[] = {0, 999, 1004, 1005, 1006, 1015, 2999, 5000, 65535};
    for (size_t i = 0; i < COUNT_OF(valid); i++)
        assert_true(may_be_sent(valid[i]));
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        assert_false(may_be_sent(invalid[i]));
    assert_true(close_code_is_valid(BYTES("")));
    assert_int_equal(close_code(BYTES("")), CLOSE_NO_STATUS);
    assert_false(close_code_is_valid(BYTES("\x03")));
}

static void a_long_close_reason_is_cut_to_fit(void **state) {
    (void)state;
    char reason[200] = {0};
    memset(reason, 'a', sizeof reason - 1);
    uint8_t room[CONTROL_PAYLOAD_MAX];
    assert_int_equal(close_write(1000, reason, room).length, CONTROL_PAYLOAD_MAX);
}

static void masking_keys_do_not_repeat_from_batch_to_batch(void **state) {
    (void)state;
    struct mask_source source = {0};
    uint32_t keys[2 * COUNT_OF(source.keys)];
    size_t repeats = 0;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        assert_true(mask_source_next(&source, &keys[i]));
        for (size_t earlier = 0; earlier < i; earlier++)
            repeats += keys[earlier] == keys[i];
    }
    /* Chance gives one repeat in 2,000 runs, and four in none. */
    assert_in_range(repeats, 0, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(headers_are_read_only_when_whole_and_written_back_the_same),
        cmocka_unit_test(a_length_in_a_longer_form_than_it_needs_is_read),
        cmocka_unit_test(only_the_first_bytes_that_the_rfcs_allow_pass),
        cmocka_unit_test(the_splitter_finds_the_same_frames_at_every_cut),
        cmocka_unit_test(close_codes_are_judged_at_the_edges_of_their_ranges),
        cmocka_unit_test(a_long_close_reason_is_cut_to_fit),
        cmocka_unit_test(masking_keys_do_not_repeat_from_batch_to_batch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
