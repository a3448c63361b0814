#include "commands/traffic/json_reader.h"
#include "support/cut.h"
#include "support/unit.h"

#include <inttypes.h>

/* Writes one word for each token, and the line and cause of a fault. */
static void transcribe(struct bytes text, struct cut cut, size_t keep, struct buffer *out) {
    static const char marks[] = {
        [JSON_OBJECT] = '{', [JSON_ARRAY] = '[',  [JSON_END] = '.', [JSON_KEY] = ':',
        [JSON_STRING] = '$', [JSON_NUMBER] = '#', [JSON_WORD] = '='};
    struct json_reader reader = {.keep = keep};
    while (text.length > 0 && !reader.fault) {
        struct bytes part = cut_take(&cut, &text);
        for (enum json_token token; (token = json_next(&reader, &part)) > JSON_FAULT;) {
            buffer_print(out, "%c", marks[token]);
            if (token >= JSON_KEY)
                buffer_append(out, buffer_bytes(&reader.text));
            buffer_append_text(out, token >= JSON_KEY && reader.text_is_cut ? "~ " : " ");
        }
    }
    if (reader.fault) {
        buffer_clear(out);
        buffer_print(out, "%" PRIu64 ": %s", reader.line_ends + 1, reader.fault);
    }
    json_release(&reader);
}

static void check_keeping(size_t keep, const char *text, const char *expected) {
    for (struct cut cut = {0}; cut_next(&cut, strlen(text));) {
        struct buffer out = {0};
        transcribe(bytes_of(text), cut, keep, &out);
        assert_text_equal(bytes_trim(buffer_bytes(&out)), expected);
        buffer_release(&out);
    }
}

static void check(const char *text, const char *expected) {
    check_keeping(100, text, expected);
}

static void every_kind_of_value_is_read_at_every_cut(void **state) {
    (void)state;
    check("{\"a\" : [0, -1.5e+3,true,null,\"\",{ }],\r\n\t\"b\":[]}\n{}",
          "{ :a [ #0 #-1.5e+3 =true =null $ { . . :b [ . . { .");
}

static void escapes_are_undone(void **state) {
    (void)state;
    check("\"a\\\"\\\\\\/\\b\\f\\n\\r\\tz\"", "$a\"\\/\b\f\n\r\tz");
    check("\"\\u0041\\u00e9\\u20AC\\ud83d\\ude80\"", "$A\u00e9\u20ac\U0001f680");
}

static void half_a_surrogate_pair_is_replaced(void **state) {
    (void)state;
    check("\"\\ud83dx\\ude80\\ud83d\\n\\ud83d\\ud83d\"", "$\ufffdx\ufffd\ufffd\n\ufffd\ufffd");
}

static void a_long_string_is_kept_in_part(void **state) {
    (void)state;
    check_keeping(3, "[\"abc\",\"abcd\",\"ab\\n\\n\",12345]", "[ $abc $abc~ $ab\n~ #12345 .");
}

static void a_fault_has_a_line_and_a_cause(void **state) {
    (void)state;
    check("[1,\n2,]", "2: expected a JSON value");
    check("{\"a\":1,}", "1: expected a name in double quotes");
    check("{\"a\"\n\n1}", "3: expected a colon");
    check("[1}", "1: expected a comma or ]");
    check("{\"a\":1]", "1: expected a comma or }");
    check("[]]", "1: expected a JSON value");
    check("\n\"a\nb\"", "2: a string is not closed");
    check("\"a\tb\"", "1: a string has a control character");
    check("\"\\x\"", "1: a string has an unknown escape");
    check("\"\\u12g4\"", "1: a \\u escape needs four hexadecimal digits");
    const char *const bare[] = {"01 ", "1. ", ".5 ", "- ", "1e ", "+1 ", "1x ", "True ", "nul "};
    for (size_t i = 0; i < COUNT_OF(bare); i++)
        check(bare[i], "1: expected a JSON value");
}

static void depth_and_numbers_are_bounded(void **state) {
    (void)state;
    char text[2 * JSON_DEPTH_MAX] = {0};
    check(memset(text, '[', JSON_DEPTH_MAX + 1), "1: the JSON is nested too deeply");
    check(memset(text, '1', sizeof text - 1), "1: a number or word is too long");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_value_is_read_at_every_cut),
        cmocka_unit_test(escapes_are_undone),
        cmocka_unit_test(half_a_surrogate_pair_is_replaced),
        cmocka_unit_test(a_long_string_is_kept_in_part),
        cmocka_unit_test(a_fault_has_a_line_and_a_cause),
        cmocka_unit_test(depth_and_numbers_are_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
