/* Gathering, reading and editing an HTTP head. */
#include "handshake/head.h"
#include "support/cut.h"
#include "support/unit.h"

/* Leaves in `rest` what the head did not take. */
static enum head_progress gather(struct head *head, struct bytes *rest, struct cut cut,
                                 size_t max_size) {
    enum head_progress progress = HEAD_PARTIAL;
    head_release(head);
    while (progress == HEAD_PARTIAL && rest->length > 0) {
        struct bytes part = cut_take(&cut, rest);
        progress = head_gather(head, &part, max_size);
        *rest = (struct bytes){part.data, part.length + rest->length};
    }
    return progress;
}

static struct head head_of(const char *text) {
    struct head head = {0};
    struct bytes rest = bytes_of(text);
    assert_int_equal(gather(&head, &rest, UNCUT, 1000), HEAD_COMPLETE);
    return head;
}

static void a_head_ends_at_its_empty_line_and_fits_its_limit_to_the_byte(void **state) {
    (void)state;
    static const char *const texts[] = {"GET / HTTP/1.1\r\nA: 1\r\n\r\n",
                                        "GET / HTTP/1.1\nA: 1\n\n",
                                        "HTTP/1.1 200\r\nA: 1\r\n \r\n\n"};
    struct head head = {0};
    struct buffer stream = {0};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        buffer_clear(&stream);
        buffer_print(&stream, "\r\n\n%s\r\nnext", texts[i]);
        for (struct cut cut = {0}; cut_next(&cut, stream.length);) {
            struct bytes rest = buffer_bytes(&stream);
            assert_int_equal(gather(&head, &rest, cut, strlen(texts[i])), HEAD_COMPLETE);
            assert_text_equal(buffer_bytes(&head.text), texts[i]);
            assert_text_equal(rest, "\r\nnext");
            rest = buffer_bytes(&stream);
            assert_int_equal(gather(&head, &rest, cut, strlen(texts[i]) - 1), HEAD_TOO_LARGE);
        }
    }
    head_release(&head);
    buffer_release(&stream);
}

static void fields_and_tokens_are_found_in_any_case_and_on_any_line(void **state) {
    (void)state;
    struct head head = head_of("GET / HTTP/1.1\r\nhOST:\t a:80 \r\nEmpty:\r\nFolded: a\r\n b\r\n"
                               "Connection: keep-alive\r\nconnection: TE ,upgrade\r\n\r\n");
    assert_text_equal(head_start_line(&head), "GET / HTTP/1.1");
    assert_text_equal(head_value(&head, "Host"), "a:80");
    assert_text_equal(head_value(&head, "Folded"), "a\r\n b");
    assert_non_null(head_value(&head, "Empty").data);
    assert_null(head_value(&head, "Hos").data);
    assert_true(head_has_token(&head, "Connection", "Upgrade"));
    assert_true(head_has_token(&head, "Connection", "te"));
    assert_false(head_has_token(&head, "Connection", "keep"));
    head_release(&head);
}

static void edits_replace_remove_and_add_and_leave_the_rest_alone(void **state) {
    (void)state;
    struct head head = head_of("GET / HTTP/1.1\nz:1\nset: 1\nGONE: 1\nA:  2 \nSet: 2\n\n");
    const struct field_edit edits[] = {
        {"New", BYTES("n")}, {"Set", BYTES("s")}, {"Gone", BYTES("")}, {"Absent", BYTES("")}};
    struct buffer out = {0};
    head_write_fields(&head, edits, COUNT_OF(edits), &out);
    assert_text_equal(buffer_bytes(&out), "z:1\r\nset: s\r\nA:  2 \r\nNew: n\r\n\r\n");
    buffer_release(&out);
    head_release(&head);
}

static void a_token_has_no_separator_control_or_high_byte(void **state) {
    (void)state;
    for (int byte = 0; byte < 256; byte++) {
        bool allowed = byte > ' ' && byte < 0x7f && !strchr("\"(),/:;<=>?@[\\]{}", byte);
        assert_int_equal(is_token((struct bytes){(uint8_t[]){'a', (uint8_t)byte}, 2}), allowed);
    }
    assert_false(is_token(BYTES("")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_head_ends_at_its_empty_line_and_fits_its_limit_to_the_byte),
        cmocka_unit_test(fields_and_tokens_are_found_in_any_case_and_on_any_line),
        cmocka_unit_test(edits_replace_remove_and_add_and_leave_the_rest_alone),
        cmocka_unit_test(a_token_has_no_separator_control_or_high_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
