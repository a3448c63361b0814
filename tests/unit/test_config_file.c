#include "support/loading.h"
#include "support/unit.h"

#include <uchar.h>

#define TEXT(text) GIVEN(.file = (text))

static const char clean[] = "[wspress]\n"
                            "upstream = ws://a:1\n"
                            "max-message = 2m\n"
                            "[route chat]\n"
                            "match-host = a, b\n"
                            "mode = strip\n";

static void layout_and_letter_case_mean_nothing(void **state) {
    (void)state;
    assert_same_config(TEXT(clean),
                       TEXT("\n  UPSTREAM=WS://A:1\n\n\tMax_Message :\t2M  \n"
                            "  [ ROUTE   chat ]\n    match_host=A b\n    Mode = STRIP"));
    assert_same_config(TEXT(clean), TEXT("upstream\u00a0=\u00a0a:1\u200b\n[route\tchat]\n"
                                         "\u00a0 match-host = a, b\nmode = strip\n"
                                         "[WSPRESS]\nmax-message = 2m\n"));
}

static void marks_and_line_ends_mean_nothing(void **state) {
    (void)state;
    assert_same_config(TEXT(clean), TEXT("\xef\xbb\xbfupstream = a:1\r\nmax-message = 2m\r"
                                         "\xef\xbb\xbf[route chat]\r\r\nmatch-host = a, b\r\n"
                                         "mode = strip\r\n\x1a"));
    assert_refused(TEXT("\r\n\r\r\n\n\rx = 1"), "wspress.ini:5: unknown key");
}

static void quotes_and_comments_are_removed(void **state) {
    (void)state;
    assert_same_config(TEXT(clean),
                       TEXT("# it's \xe9\n; \"a\n[wspress]; top\nupstream=\"ws://a:1\" # it's\n"
                            "max-message = '2m'\t; limit\n[route \"chat\"] # [x]\n"
                            "match-host = \"a\",'b'\n  # mode = add\nmode = \u201cstrip\u201d\n"));
}

static void assert_value_reads(const char *written, const char *meant) {
    struct buffer file = {0};
    buffer_print(&file, "upstream = a:1\nlog-file = %s\n", written);
    struct config *config = load(TEXT((const char *)file.data));
    assert_string_equal(config->process.log_file, meant);
    assert_print_loads_again(config);
    config_release(config);
    buffer_release(&file);
}

static void a_value_keeps_what_is_its_own(void **state) {
    (void)state;
    assert_value_reads("/a#b;c # d", "/a#b;c");
    assert_value_reads("\"/a #b ;c\" ; d", "/a #b ;c");
    assert_value_reads("/it's = a:b\\n", "/it's = a:b\\n");
    assert_value_reads("'/a \"b\\'", "/a \"b\\");
    assert_value_reads("\"/a \\\" 'b \\\\ \\c\"", "/a \" 'b \\ \\c");
    assert_value_reads("\"/a\u00a0b\"", "/a\u00a0b");
}

static void assert_utf16_reads(const char16_t *text, bool big_endian) {
    struct buffer file = {0};
    for (; *text; text++) {
        uint8_t pair[] = {(uint8_t)(*text >> 8 * big_endian), (uint8_t)(*text >> 8 * !big_endian)};
        buffer_append(&file, (struct bytes){pair, 2});
    }
    assert_same_config(GIVEN(.file = (const char *)file.data, .file_size = file.length),
                       TEXT("upstream = a:1\nlog-file = /\u00e9\u20ac\U0001f600\n"));
    buffer_release(&file);
}

static void utf16_is_read_in_either_order_with_or_without_a_mark(void **state) {
    (void)state;
    const char16_t *text = u"\ufeffupstream = a:1\r\nlog-file = /\u00e9\u20ac\U0001f600\r\n";
    assert_utf16_reads(text, false);
    assert_utf16_reads(text, true);
    assert_utf16_reads(text + 1, false);
    assert_utf16_reads(text + 1, true);
}

static void long_lines_are_read_whole(void **state) {
    (void)state;
    struct buffer file = {0};
    buffer_print(&file, "# %09000d = x\n%9000supstream%9000s= ws://a/%09000d\n", 0, "", "", 7);
    struct config *config = load(TEXT((const char *)file.data));
    const char *path = config->process.upstream.path;
    assert_int_equal(strlen(path), 9001);
    assert_int_equal(path[9000], '7');
    config_release(config);

    size_t valid_length = file.length;
    buffer_print(&file, "mode%09000d = add\n", 0);
    assert_refused(TEXT((const char *)file.data), "wspress.ini:3: expected KEY = VALUE");
    file.length = valid_length;
    buffer_print(&file, "[route%9000s%040d]\n[route %041d]\n", "", 0, 0);
    assert_refused(TEXT((const char *)file.data), "wspress.ini:4: expected [route NAME], with");
    file.length = valid_length;
    buffer_print(&file, "[route %09000d]\n", 0);
    assert_refused(TEXT((const char *)file.data), "wspress.ini:3: expected a shorter heading");
    buffer_release(&file);
}

static void what_is_no_text_file_is_refused(void **state) {
    (void)state;
    assert_refused(GIVEN(.flags = WORDS("-c", ".")), "cannot read .: Is a directory");
    assert_refused(GIVEN(.flags = WORDS("-c", "a\nb")), "cannot read a\\x0ab: No such file");
    assert_refused(GIVEN(.file = "mode = add\0x", .file_size = 12),
                   "cannot read wspress.ini: it is not text");
    assert_refused(GIVEN(.file = "\xff\xfe#\0x", .file_size = 5),
                   "cannot read wspress.ini: it is not valid UTF-16");
    assert_refused(GIVEN(.file = "\xff\xfe\0\xd8#\0", .file_size = 6),
                   "cannot read wspress.ini: it is not valid UTF-16");
    assert_refused(TEXT("# caf\xe9\nlog-file = /caf\xe9"), "wspress.ini:2: expected UTF-8");
    assert_refused(TEXT(""), "wspress.ini: no upstream");
}

static void a_file_is_bounded(void **state) {
    (void)state;
    struct buffer file = {0};
    buffer_print(&file, "%-*s", 1 << 20, "upstream = a:1");
    config_release(load(TEXT((const char *)file.data)));
    buffer_print(&file, " ");
    assert_refused(TEXT((const char *)file.data),
                   "cannot read wspress.ini: it is larger than 1 MiB");
    buffer_clear(&file);
    for (int i = 0; i <= 4096; i++)
        buffer_print(&file, "[route %d]\n", i);
    assert_refused(TEXT((const char *)file.data), "wspress.ini:4097: expected at most 4096");
    buffer_release(&file);
}

static void a_malformed_line_is_named(void **state) {
    (void)state;
    assert_refused(TEXT("#\ntakeover\nmode = add"), "wspress.ini:2: expected KEY = VALUE");
    assert_refused(TEXT("[wspress]\ntakeover"), "wspress.ini:2: expected KEY = VALUE");
    assert_refused(TEXT("[wspress]\n'\f' = 1"), "wspress.ini:2: expected KEY = VALUE");
    assert_refused(TEXT("= add"), "wspress.ini:1: expected a key before the value");
    assert_refused(TEXT("mode = \"add\nx\""), "wspress.ini:1: expected a closing quote");
    assert_refused(TEXT("[route a"), "wspress.ini:1: expected a heading");
    assert_refused(TEXT("[route a] mode = add"), "wspress.ini:1: expected a heading");
    assert_refused(TEXT("\nlevel = 11"), "wspress.ini:2: invalid level \"11\": expected a whole");
    assert_refused(TEXT("mode = # none"), "wspress.ini:1: invalid mode \"\"");
}

static void a_wrong_key_is_named(void **state) {
    (void)state;
    assert_refused(TEXT("\nupstreem = a:1"),
                   "wspress.ini:2: unknown key \"upstreem\" (did you mean \"upstream\"?)");
    assert_refused(TEXT("[route a]\npath = /a"),
                   "wspress.ini:2: unknown key \"path\" (did you mean \"match-path\"?)");
    assert_refused(TEXT("upstream ws://a:1;"), "wspress.ini:1: expected = after \"upstream\"");
    assert_refused(TEXT("max-head = 1k\n[wspress]\nMAX_HEAD = 1k"),
                   "wspress.ini:3: \"max-head\" is given twice; the first is on line 1");
    assert_refused(TEXT("[listen a]\nworkers = 1"), "wspress.ini:2: \"workers\" is for the whole");
    assert_refused(TEXT("[route a]\nlisten = 80"), "wspress.ini:2: \"listen\" is for a listener");
    assert_refused(TEXT("match-path = /a"), "wspress.ini:1: \"match-path\" is for a route");
}

static void a_wrong_section_is_named_even_if_it_is_empty(void **state) {
    (void)state;
    assert_refused(TEXT("upstream = a:1\n[listener a]"),
                   "wspress.ini:2: unknown section \"listener\" (did you mean \"listen\"?)");
    assert_refused(TEXT("[]"), "wspress.ini:1: unknown section \"\"");
    assert_refused(TEXT("[route]"), "wspress.ini:1: expected [route NAME]");
    assert_refused(TEXT("[listen a b]"), "wspress.ini:1: expected [listen NAME]");
    assert_refused(TEXT("[wspress a]"), "wspress.ini:1: [wspress] takes no name");
    assert_refused(TEXT("[route a]\n[route A]"), "wspress.ini:2: [route A] is given twice");
}

static const char elaborate[] =
    "upstream = wss://a.test:8443/x?y=1;z\ntls-cert = a.pem, b\\,c.pem\ntls-key = a.key, b.key\n"
    "user = a:b\nadmin = unix:admin\nresolver = ::1\nidle-release = off\nmin-size = 1.5k\n"
    "[listen one]\nlisten = :443\ntrusted-proxies = unix 10.0.0.0/8 ::ffff:1.2.3.4\n"
    "[listen two]\nlisten = [::1]:80\ntls-cert = none\nmode = add\n"
    "[route Chat]\nmatch-host = *.a.test. [::1]\nmatch-path = /a%20b/\nmatch-listener = one\n"
    "upstream = original\nclient-codecs = none\nupstream-ca = \"my #1 ca.pem\"\n"
    "[route rest]\nmatch-path = /\nhost = b.test:81\n";

/* Whatever a slip of the fingers makes of a file, it is refused in one line or survives printing.
 */
static void what_is_printed_loads_again(void **state) {
    (void)state;
    static const char slips[] = " \t\r\n\"'\\#;=:,./[]*%@-0aA\xc2\xa0\xff";
    struct config *config = load(TEXT(elaborate));
    assert_print_loads_again(config);
    config_release(config);

    struct random random = {1};
    size_t accepted = 0;
    for (int round = 0; round < 2000; round++) {
        char file[sizeof elaborate];
        memcpy(file, elaborate, sizeof file);
        for (size_t count = 1 + random_below(&random, 2); count > 0; count--)
            file[random_below(&random, sizeof file - 1)] =
                slips[random_below(&random, sizeof slips - 1)];
        struct buffer error = {0};
        config = try_load(TEXT(file), &error);
        if (config)
            assert_print_loads_again(config);
        accepted += config != NULL;
        config_release(config);
        buffer_release(&error);
    }
    assert_in_range(accepted, 100, 1900);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layout_and_letter_case_mean_nothing),
        cmocka_unit_test(marks_and_line_ends_mean_nothing),
        cmocka_unit_test(quotes_and_comments_are_removed),
        cmocka_unit_test(a_value_keeps_what_is_its_own),
        cmocka_unit_test(utf16_is_read_in_either_order_with_or_without_a_mark),
        cmocka_unit_test(long_lines_are_read_whole),
        cmocka_unit_test(what_is_no_text_file_is_refused),
        cmocka_unit_test(a_file_is_bounded),
        cmocka_unit_test(a_malformed_line_is_named),
        cmocka_unit_test(a_wrong_key_is_named),
        cmocka_unit_test(a_wrong_section_is_named_even_if_it_is_empty),
        cmocka_unit_test(what_is_printed_loads_again),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
