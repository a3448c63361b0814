#include "config/value.h"
#include "support/loading.h"
#include "support/unit.h"

/* Checks how `text` prints once it is parsed. A `printed` of NULL means that it is refused. */
static void assert_reads(const char *name, const char *text, const char *printed) {
    const struct option *option = option_find(bytes_of(name));
    struct arena arena = {0};
    struct buffer out = {0};
    struct settings settings = {0};
    void *field = (char *)&settings + option->offset;
    struct parsing parsing = {option, &arena, "/etc/wspress", &out};
    bool valid = option->type->parse(&parsing, bytes_of(text), field);
    if (valid != (printed != NULL))
        fail_msg("%s \"%s\" is %s", name, text, valid ? "accepted" : "refused");
    if (valid)
        option->type->print(option, field, &out);
    buffer_print(&out, "%s", "");
    if (printed)
        assert_string_equal((const char *)out.data, printed);
    else
        assert_true(bytes_contain(buffer_bytes(&out), "expected "));
    buffer_release(&out);
    arena_release(&arena);
}

/* Each of `texts`, and `printed` itself, reads as `printed`. */
static void assert_spellings(const char *name, const char *printed, char *const *texts) {
    assert_reads(name, printed, printed);
    for (; *texts; texts++)
        assert_reads(name, *texts, printed);
}

static void assert_invalid(const char *name, char *const *texts) {
    for (; *texts; texts++)
        assert_reads(name, *texts, NULL);
}

static void every_row_fits_its_field_and_stands_alone(void **state) {
    (void)state;
    for (const struct option *option = options; option->name; option++) {
        assert_int_equal(option->size, option->type->size);
        assert_ptr_equal(option_find(bytes_of(option->name)), option);
        assert_int_equal(option->choices != NULL,
                         option->type == &choice_type || option->type == &choices_type);
        assert_int_equal(option->scope == SCOPE_MATCH, option->group == GROUP_MATCHING);
        assert_true(option->type != &number_type || option->most <= INT32_MAX);
        assert_true(option->unset || (option->type != &path_type && option->type != &paths_type));
        for (const struct option *other = options; other < option; other++)
            assert_int_not_equal(other->offset, option->offset);
    }
}

static void modes_are_listed_in_the_order_of_their_enum(void **state) {
    (void)state;
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        struct config *config =
            load(GIVEN(.flags = WORDS("--mode", (char *)mode_name(mode), "a:1")));
        assert_int_equal(config->process.policy.mode, mode);
        config_release(config);
    }
    assert_spellings("mode", "strip", WORDS("STRIP"));
    assert_invalid("mode", WORDS("", "str", "add|strip"));
}

static void sizes(void **state) {
    (void)state;
    assert_spellings("max-message", "2m", WORDS("2M", "2mb", "2 MiB", "2048k", "2097152", "2.0m"));
    assert_spellings("max-message", "1536", WORDS("1.5k", "1536b", "01536"));
    assert_spellings("max-message", "1024g", WORDS("1099511627776"));
    assert_spellings("min-size", "0", WORDS("0k"));
    assert_invalid("max-message", WORDS("", "0", "-1", "k", ".", "1.1k", "1,5k", "1..5k", "2x",
                                        "2 m b", "0x10", "1e3", "off", "1025g", "17179869185g",
                                        "18446744073709551617", "1.00000000000000000000001"));
}

static void times(void **state) {
    (void)state;
    assert_spellings("idle-timeout", "90s", WORDS("90", "1.5m", "90000ms", "90 S", "1.5min"));
    assert_spellings("idle-timeout", "250ms", WORDS("0.25", ".25s"));
    assert_spellings("idle-timeout", "2h", WORDS("120m"));
    assert_spellings("idle-timeout", "off", WORDS("OFF", "0", "0s"));
    assert_spellings("drain-timeout", "0", WORDS("0ms"));
    assert_invalid("connect-timeout",
                   WORDS("", "off", "0", "0.5ms", "721h", "1m30s", "10k", "18446744073709552s"));
}

static void numbers_and_switches(void **state) {
    (void)state;
    assert_spellings("level", "fast", WORDS("Fast"));
    assert_spellings("level", "9", WORDS("09"));
    assert_invalid("level", WORDS("", "0", "10", "1.0", "auto"));
    assert_invalid("window-bits", WORDS("7", "16", "4294967311", "18446744073709551631"));
    assert_spellings("workers", "auto", WORDS("AUTO"));
    assert_spellings("check-utf8", "on", WORDS("On", "yes", "TRUE", "1"));
    assert_spellings("check-utf8", "off", WORDS("no", "false", "0"));
    assert_invalid("check-utf8", WORDS("", "2", "maybe"));
}

static void codecs(void **state) {
    (void)state;
    assert_spellings("upstream-codecs", "deflate",
                     WORDS("Deflate", "permessage-deflate", "deflate,permessage_deflate deflate"));
    assert_spellings("upstream-codecs", "none", WORDS("NONE"));
    assert_invalid("upstream-codecs", WORDS("", ",", "gzip", "deflate, none", "deflate gzip"));
}

static void places_to_listen(void **state) {
    (void)state;
    assert_spellings("listen", "127.0.0.1:0", WORDS("0"));
    assert_spellings("listen", ":65535", WORDS("*:65535"));
    assert_spellings("listen", "[::1]:80", WORDS("[0::0001]:080"));
    assert_spellings("listen", "my_host.test:80", WORDS("My_Host.TEST:80"));
    assert_spellings("listen", "unix:/etc/wspress/s", WORDS("UNIX:s", "unix:///etc/wspress/s"));
    assert_invalid("listen",
                   WORDS("", "off", ":", "*", "65536", "a:65536", "a", "a:", "a:http", "::1:80",
                         "[::1]", "[::1:80", "[::1]80", "[a]:80", "[1.2.3.4]:8", "1.2.3:80",
                         "1.2.3.256:80", "a..b:80", "a b:80", "unix:", "ws://a:80"));
    assert_spellings("admin", "off", WORDS("none", ""));
}

static void a_socket_path_has_to_fit_its_address(void **state) {
    (void)state;
    struct buffer place = {0};
    buffer_print(&place, "unix:/%0106d", 0);
    assert_reads("listen", (const char *)place.data, (const char *)place.data);
    buffer_print(&place, "0");
    assert_reads("listen", (const char *)place.data, NULL);
    buffer_release(&place);
}

static void upstreams(void **state) {
    (void)state;
    assert_spellings("upstream", "ws://a.test", WORDS("HTTP://A.test:80/", "a.test:80"));
    assert_spellings("upstream", "wss://[::1]", WORDS("https://[::1]:443", "WSS://[::1]/"));
    assert_spellings("upstream", "wss://a:80/Feed?to=a@b", WORDS("https://a:80/Feed?to=a@b"));
    assert_spellings("upstream", "ws://a/?x", WORDS("ws://a?x"));
    assert_spellings("upstream", "original", WORDS("Original"));
    assert_invalid("upstream", WORDS("", "a", "9000", ":9000", "ws://", "ws://a:0", "ws://a:",
                                     "ftp://a", "ws:/a", "ws://::1", "ws://a/b c", "ws://a/#top",
                                     "ws://a/\r\nX: y", "ws://a/\xc3\xa9", "ws://user@a"));
}

static void an_upstream_is_taken_apart(void **state) {
    (void)state;
    struct config *config = load(GIVEN(.flags = WORDS("wss://[::1]:8443/feed?x=1")));
    const struct upstream *upstream = &config->routes[0].settings.upstream;
    assert_true(upstream->tls);
    assert_int_equal(upstream->place.kind, PLACE_IP);
    assert_string_equal(upstream->place.host, "::1");
    assert_int_equal(ip_address_port(&upstream->place.ip), 8443);
    assert_string_equal(upstream->authority, "[::1]:8443");
    assert_string_equal(upstream->path, "/feed?x=1");
    config_release(config);

    config = load(GIVEN(.flags = WORDS("unix:/run/app.sock")));
    upstream = &config->routes[0].settings.upstream;
    assert_int_equal(upstream->place.kind, PLACE_UNIX);
    assert_string_equal(upstream->place.host, "/run/app.sock");
    assert_string_equal(upstream->authority, "localhost");
    assert_string_equal(upstream->path, "");
    config_release(config);
}

static void names_and_addresses(void **state) {
    (void)state;
    assert_spellings("resolver", "[::1]:53", WORDS("::1", "[::1]"));
    assert_spellings("resolver", "127.0.0.1:53", WORDS("127.0.0.1"));
    assert_invalid("resolver", WORDS("dns.test", "127.0.0.1:0"));
    assert_spellings("host", "client", WORDS("Client"));
    assert_reads("host", "App.test:80", "App.test:80");
    assert_invalid("host", WORDS("", "a\r\nX: y", "a b", "a/b", "a:x"));
    assert_spellings("upstream-name", "a.test", WORDS("A.test"));
    assert_invalid("upstream-name", WORDS("a.test:443"));
    assert_reads("user", "www-data:adm", "www-data:adm");
    assert_invalid("user", WORDS(":adm", "www:", "a:b:c", "a b"));
    assert_spellings("trusted-proxies", "10.0.0.0/8, ::1, unix", WORDS("UNIX 10.1.2.3/8,::1/128"));
    assert_invalid("trusted-proxies", WORDS("10.0.0.0/33", "::/129", "10.0.0.0/", "a.test"));
}

static void paths(void **state) {
    (void)state;
    assert_spellings("log-file", "/etc/wspress/my log", WORDS("my log", "./my log"));
    assert_spellings("log-file", "stderr", WORDS("", "none"));
    assert_invalid("log-file", WORDS("a\nb"));
    assert_spellings("tls-cert", "/a b, /etc/wspress/c\\,d", WORDS("/a b,c\\,d", "/a b , c\\,d,"));
    assert_reads("tls-cert", "/a\\ ,/b", "/a\\ , /b");
    assert_invalid("tls-cert", WORDS(",", "a,,b"));
}

static void conditions_of_a_route(void **state) {
    (void)state;
    assert_spellings("match-host", "a.test, *.b.test, [::1]", WORDS("A.test.:80 *.B.test [::1]:8"));
    assert_invalid("match-host", WORDS("", "*.", "a.*", "*a.test", "a, *", "a/b", "ws://a", "::1",
                                       "[::1", "a..", ".a.test"));
    assert_spellings("match-path", "/a%20b/%25/%C3%A9", WORDS("/%61%20b/%/\xc3\xa9"));
    assert_reads("match-path", "/.well-known/", "/.well-known/");
    assert_invalid("match-path", WORDS("", "chat", "/chat/*", "/a?b", "/a, /b", "/a//b", "/.",
                                       "/a/../b", "/a%00", "/a,/b"));
    assert_reads("match-path", "/a%2c/b,c", "/a%2C/b%2Cc");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_row_fits_its_field_and_stands_alone),
        cmocka_unit_test(modes_are_listed_in_the_order_of_their_enum),
        cmocka_unit_test(sizes),
        cmocka_unit_test(times),
        cmocka_unit_test(numbers_and_switches),
        cmocka_unit_test(codecs),
        cmocka_unit_test(places_to_listen),
        cmocka_unit_test(a_socket_path_has_to_fit_its_address),
        cmocka_unit_test(upstreams),
        cmocka_unit_test(an_upstream_is_taken_apart),
        cmocka_unit_test(names_and_addresses),
        cmocka_unit_test(paths),
        cmocka_unit_test(conditions_of_a_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
