#include "base/json.h"
#include "support/unit.h"
#include "ws/utf8.h"

static void assert_written(void (*append)(struct buffer *, struct bytes), struct bytes input,
                           const char *expected) {
    struct buffer out = {0};
    append(&out, input);
    assert_text_equal(buffer_bytes(&out), expected);
    buffer_release(&out);
}

static void strings_are_escaped(void **state) {
    (void)state;
    assert_written(json_append_string, BYTES(""), "\"\"");
    assert_written(json_append_string, BYTES("a\"\\\n\0\x1b\x7f€🚀"),
                   "\"a\\\"\\\\\\n\\u0000\\u001b\\u007f€🚀\"");
    assert_written(json_append_string, BYTES("\xc2\x85\xc2\x9b¡\xe2\x80\xa8\xe2\x80\xa9"),
                   "\"\\u0085\\u009b¡\\u2028\\u2029\"");
    assert_written(json_append_string, BYTES("\xff-\xe2\x82"), "\"\\ufffd-\\ufffd\\ufffd\"");
}

static void base64_is_padded_only_at_its_end(void **state) {
    (void)state;
    assert_written(json_append_base64, BYTES(""), "\"\"");
    assert_written(json_append_base64, BYTES("foob"), "\"Zm9vYg==\"");
    static const uint8_t zeros[9000];
    struct buffer out = {0};
    json_append_base64(&out, (struct bytes){zeros, sizeof zeros});
    assert_int_equal(out.length, 12002);
    assert_false(bytes_contain(buffer_bytes(&out), "="));
    buffer_release(&out);
}

static void a_cut_never_splits_a_character(void **state) {
    (void)state;
    static const size_t kept[] = {0, 1, 1, 1, 4, 4, 4, 4, 8};
    for (size_t length = 0; length < COUNT_OF(kept); length++) {
        struct bytes text = {BYTES("a€🚀").data, length};
        assert_int_equal(text_validate(&text, false), kept[length] == length);
        assert_true(text_validate(&text, true));
        assert_int_equal(text.length, kept[length]);
    }
}

static void validation_agrees_with_the_pipes(void **state) {
    (void)state;
    static const uint8_t edges[] = {0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1,
                                    0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5};
    struct random random = {1};
    for (int round = 0; round < 100000; round++) {
        uint8_t data[5];
        struct bytes text = {data, 1 + random_below(&random, sizeof data)};
        for (size_t i = 0; i < text.length; i++)
            data[i] = edges[random_below(&random, sizeof edges)];
        struct utf8_check check = {0};
        bool valid = utf8_feed(CPU_PORTABLE, &check, text) && utf8_complete(check);
        assert_int_equal(text_validate(&text, false), valid);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strings_are_escaped),
        cmocka_unit_test(base64_is_padded_only_at_its_end),
        cmocka_unit_test(a_cut_never_splits_a_character),
        cmocka_unit_test(validation_agrees_with_the_pipes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
