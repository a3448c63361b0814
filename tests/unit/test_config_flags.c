#include "config/options.h"
#include "support/loading.h"
#include "support/unit.h"

#define FLAGS(...) GIVEN(.flags = WORDS(__VA_ARGS__))

static void an_upstream_alone_gives_one_listener_and_one_route(void **state) {
    (void)state;
    struct config *config = load(FLAGS("ws://127.0.0.1:9000"));
    assert_int_equal(config->listener_count, 1);
    assert_int_equal(config->route_count, 1);
    assert_string_equal(config->listeners[0].name, "default");
    assert_string_equal(config->listeners[0].settings.listen.text, "127.0.0.1:8080");
    const struct settings *route = &config->routes[0].settings;
    assert_int_equal(route->policy.mode, MODE_ADD);
    assert_int_equal(route->policy.client_codecs.count, CODEC_KIND_COUNT - 1);
    assert_int_equal(route->tuning.level, LEVEL_FAST);
    assert_int_equal(route->tuning.max_message, 64 << 20);
    assert_int_equal(route->idle_release, 30000);
    assert_int_equal(route->idle_timeout, 0);
    assert_true(route->upstream_verify);
    assert_int_equal(config->process.log_level, LEVEL_INFO);
    assert_null(config->process.log_file);

    config_release(config_hold(config));
    assert_string_equal(route->upstream.place.text, "127.0.0.1:9000");
    config_release(config);
}

static void a_flag_has_several_spellings(void **state) {
    (void)state;
    struct given plain = FLAGS("--max-message", "2m", "a:1");
    assert_same_config(plain, FLAGS("a:1", "--max-message=2m"));
    assert_same_config(plain, FLAGS("--max_message", "2m", "--", "a:1"));
    assert_same_config(plain, FLAGS("--max-message=1m", "--max-message=2m", "--upstream", "a:1"));
}

static void a_bare_switch_leaves_the_upstream_alone(void **state) {
    (void)state;
    struct given on = FLAGS("--takeover=on", "a:1");
    assert_same_config(on, FLAGS("--takeover", "a:1"));
    assert_same_config(on, FLAGS("a:1", "--takeover"));
    assert_same_config(on, FLAGS("--takeover", "--mode", "add", "a:1"));
    assert_same_config(FLAGS("--takeover", "original"), FLAGS("--takeover", "on", "original"));
    assert_same_config(FLAGS("a:1"), FLAGS("--takeover", "off", "a:1"));
    assert_refused(FLAGS("--takeover", "of", "a:1"),
                   "invalid --takeover \"of\": expected on or off");
}

static void a_flag_beats_a_variable_which_beats_the_file(void **state) {
    (void)state;
    struct given all = {
        .flags = WORDS("--level", "1"),
        .environment = WORDS("WSPRESS_LEVEL=2", "WSPRESS_WINDOW_BITS=10"),
        .file = "level = 3\nwindow-bits = 11\nupstream = a:1\n",
    };
    assert_same_config(all, FLAGS("--level", "1", "--window-bits", "10", "a:1"));
}

static void unknown_and_empty_variables_are_ignored(void **state) {
    (void)state;
    char *const *environment =
        WORDS("WSPRESS_PORT=tcp://10.0.0.1:80", "WSPRESS_SERVICE_HOST=10.0.0.1",
              "WSPRESS_MODE=", "WSPRESS_CONFIG=", "WSPRESS_", "WSPRESS_MATCH_PATH=/a", "LEVEL=x",
              "WSPRESS_UPSTREAM=a:1");
    assert_same_config(GIVEN(.environment = environment), FLAGS("a:1"));
}

static void a_variable_names_the_file_unless_a_flag_does(void **state) {
    (void)state;
    char *const *environment = WORDS("WSPRESS_CONFIG=missing.ini");
    assert_refused(GIVEN(.environment = environment), "cannot read missing.ini: No such file");
    assert_same_config(GIVEN(.environment = environment, .file = "upstream = a:1"), FLAGS("a:1"));
}

static void assert_action(char *const *flags, enum config_action expected, bool has_config) {
    struct buffer error = {0};
    enum config_action action;
    struct config *config =
        config_load((struct config_source){flags, WORDS("HOME=/")}, &action, &error);
    assert_int_equal(action, expected);
    assert_int_equal(config != NULL, has_config);
    assert_int_equal(error.length, 0);
    config_release(config);
    buffer_release(&error);
}

static void flags_choose_the_action(void **state) {
    (void)state;
    assert_action(WORDS("a:1"), ACTION_RUN, true);
    assert_action(WORDS("-t", "a:1"), ACTION_CHECK, true);
    assert_action(WORDS("-T", "-t", "a:1"), ACTION_PRINT, true);
    assert_action(WORDS("-h"), ACTION_HELP, false);
    assert_action(WORDS("--level", "wrong", "--help", "--unknown"), ACTION_HELP, false);
    assert_action(WORDS("-V"), ACTION_VERSION, false);
    assert_action(WORDS("--version"), ACTION_VERSION, false);
}

static void wrong_usage_is_explained(void **state) {
    (void)state;
    assert_refused(FLAGS("-t"), "no upstream: ");
    assert_refused(FLAGS("a:1", "b:2"), "expected one upstream, but got \"a:1\" and \"b:2\"");
    assert_refused(FLAGS("a:1", "--upstream", "b:2"), "expected one upstream");
    assert_refused(FLAGS("--", "--help"), "invalid upstream \"--help\"");
    assert_refused(FLAGS("a:1", "--listen"), "--listen needs a value: ADDRESS");
    assert_refused(FLAGS("--log-file", "--takeover", "a:1"), "--log-file needs a value");
    assert_refused(FLAGS("-c"), "--config needs a value");
    assert_refused(FLAGS("-c", "a", "--config=b"), "--config is given twice");
    assert_refused(FLAGS("--help=yes"), "--help takes no value");
    assert_refused(FLAGS("--match-path", "/a"), "match-path is no flag");
}

static void an_unknown_flag_gets_the_nearest_one(void **state) {
    (void)state;
    assert_refused(FLAGS("--upstreem"),
                   "unknown option \"--upstreem\" (did you mean \"--upstream\"?)");
    assert_refused(FLAGS("--mdoe=x"), "unknown option \"--mdoe\" (did you mean \"--mode\"?)");
    assert_refused(FLAGS("-listen"), "unknown option \"-listen\" (did you mean \"--listen\"?)");
    assert_refused(FLAGS("--cert"), "unknown option \"--cert\" (did you mean \"--tls-cert\"?)");
    assert_refused(FLAGS("--conf"), "unknown option \"--conf\" (did you mean \"--config\"?)");
    assert_refused(FLAGS("--zebra"), "unknown option \"--zebra\" (--help lists them)");
    assert_refused(FLAGS("-"), "unknown option \"-\"");
}

static void an_error_names_the_source_the_value_and_what_is_expected(void **state) {
    (void)state;
    assert_refused(FLAGS("--mode", "zip"),
                   "invalid --mode \"zip\": expected add, strip, recompress, plain or pass");
    assert_refused(GIVEN(.environment = WORDS("WSPRESS_MAX_BUFFER=2g")),
                   "invalid WSPRESS_MAX_BUFFER \"2g\": expected a size such as 64k or 2m, "
                   "from 1 to 1g");
    assert_refused(FLAGS("--level", "a\nb\x1b\xff\xc2\x9b\xc3\xa9"),
                   "invalid --level \"a\\x0ab\\x1b\\xff\\xc2\\x9b\xc3\xa9\": expected a whole "
                   "number from 1 to 9, or fast");
    assert_refused(FLAGS("unix:\xbb"),
                   "invalid upstream \"unix:\\xbb\": expected one line of UTF-8");
}

static void no_error_repeats_a_password(void **state) {
    (void)state;
    assert_refused(FLAGS("ws://me:secret@a"),
                   "invalid upstream \"ws://***@a\": expected a URL without credentials");
    assert_refused(FLAGS("ws://me:se/c@ret@a"), "invalid upstream \"ws://***@a\"");
    assert_refused(FLAGS("me:secret@a:1"), "invalid upstream \"***@a:1\"");
    assert_refused(FLAGS("a:1", "ftp://me:secret@b"),
                   "expected one upstream, but got \"a:1\" and \"ftp://***@b\"");
}

static void help_lists_every_flag_within_80_columns(void **state) {
    (void)state;
    struct buffer help = {0};
    struct buffer flag = {0};
    config_help(&help);
    for (const struct option *option = options; option->name; option++) {
        buffer_clear(&flag);
        buffer_print(&flag, "\n  --%s ", option->name);
        assert_int_equal(bytes_contain(buffer_bytes(&help), (const char *)flag.data),
                         option->scope != SCOPE_MATCH);
    }
    for (struct bytes rest = buffer_bytes(&help); rest.length > 0;)
        assert_in_range(bytes_take_until(&rest, '\n').length, 0, 80);
    buffer_release(&help);
    buffer_release(&flag);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_upstream_alone_gives_one_listener_and_one_route),
        cmocka_unit_test(a_flag_has_several_spellings),
        cmocka_unit_test(a_bare_switch_leaves_the_upstream_alone),
        cmocka_unit_test(a_flag_beats_a_variable_which_beats_the_file),
        cmocka_unit_test(unknown_and_empty_variables_are_ignored),
        cmocka_unit_test(a_variable_names_the_file_unless_a_flag_does),
        cmocka_unit_test(flags_choose_the_action),
        cmocka_unit_test(wrong_usage_is_explained),
        cmocka_unit_test(an_unknown_flag_gets_the_nearest_one),
        cmocka_unit_test(an_error_names_the_source_the_value_and_what_is_expected),
        cmocka_unit_test(no_error_repeats_a_password),
        cmocka_unit_test(help_lists_every_flag_within_80_columns),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
