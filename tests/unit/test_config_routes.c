#include "support/loading.h"
#include "support/unit.h"

#define TEXT(text) GIVEN(.file = (text))

static const char *route_for(const struct config *config, size_t listener, const char *host,
                             const char *target) {
    struct buffer path = {0};
    const struct section *route =
        config_route(config, &config->listeners[listener], bytes_of(host), bytes_of(target), &path);
    buffer_release(&path);
    return route ? route->name : "(none)";
}

static void sections_inherit_from_the_top_level_and_its_flags(void **state) {
    (void)state;
    struct config *config = load(GIVEN(.flags = WORDS("--level", "3", "--mode", "plain"),
                                       .file = "[route a]\nmatch-path = /a\nmode = strip\n"
                                               "[wspress]\nupstream = a:1\nlevel = 2\n"));
    const struct settings *route = &config->routes[0].settings;
    assert_int_equal(route->policy.mode, MODE_STRIP);
    assert_int_equal(route->tuning.level, 3);
    assert_string_equal(route->upstream.place.text, "a:1");
    assert_int_equal(config->routes[1].settings.policy.mode, MODE_PLAIN);
    config_release(config);
}

static void a_key_is_not_inherited_by_another_certificate(void **state) {
    (void)state;
    struct config *config =
        load(TEXT("upstream = a:1\ntls-cert = a\ntls-key = b\nupstream-cert = c\nupstream-key = d\n"
                  "[listen same]\nlisten = 1\n"
                  "[listen own]\nlisten = 2\ntls-cert = e\nupstream-cert = f\n"));
    assert_int_equal(config->listeners[0].settings.tls_key.count, 1);
    assert_int_equal(config->listeners[1].settings.tls_key.count, 0);
    assert_null(config->routes[0].settings.upstream_key);
    assert_non_null(config->routes[1].settings.upstream_key);
    config_release(config);
}

static void beside_listen_sections_the_default_listener_has_to_be_asked_for(void **state) {
    (void)state;
    const char *file = "upstream = a:1\n[listen a]\nlisten = 81\n";
    struct config *config = load(TEXT(file));
    assert_int_equal(config->listener_count, 1);
    assert_string_equal(config->listeners[0].name, "a");
    config_release(config);
    config = load(GIVEN(.file = file, .environment = WORDS("WSPRESS_LISTEN=127.0.0.1:8080")));
    assert_int_equal(config->listener_count, 2);
    assert_string_equal(config->listeners[0].name, "default");
    config_release(config);
}

static void without_a_top_level_upstream_a_request_may_have_no_route(void **state) {
    (void)state;
    struct config *config = load(TEXT("[route a]\nmatch-path = /a\nupstream = a:1\n"));
    assert_string_equal(route_for(config, 0, "", "/a"), "a");
    assert_string_equal(route_for(config, 0, "", "/b"), "(none)");
    config_release(config);
}

static void a_listener_with_route_options_has_its_own_fallback(void **state) {
    (void)state;
    struct config *config = load(TEXT("upstream = a:1\n"
                                      "[listen one]\nlisten = 1\n"
                                      "[listen Two]\nlisten = 2\nmode = pass\n"
                                      "[route shared]\nmatch-path = /a\n"
                                      "[route private]\nmatch-path = /a\nmatch-listener = TWO\n"
                                      "[route long]\nmatch-path = /a/b\n"));
    assert_string_equal(route_for(config, 0, "", "/"), "default");
    assert_string_equal(route_for(config, 1, "", "/"), "Two");
    assert_string_equal(route_for(config, 0, "", "/a"), "shared");
    assert_string_equal(route_for(config, 1, "", "/a"), "private");
    assert_string_equal(route_for(config, 1, "", "/a/b"), "long");
    config_release(config);
}

static void a_route_without_conditions_goes_before_the_default(void **state) {
    (void)state;
    struct config *config = load(TEXT("upstream = a:1\n[route all]\n"));
    assert_string_equal(route_for(config, 0, "a", "/"), "all");
    config_release(config);
}

static void the_closest_host_wins_and_then_the_longest_path(void **state) {
    (void)state;
    struct config *config = load(TEXT("upstream = a:1\n"
                                      "[route path]\nmatch-path = /long/path\n"
                                      "[route wide]\nmatch-host = *.test\n"
                                      "[route narrow]\nmatch-host = *.a.test\n"
                                      "[route exact]\nmatch-host = b.a.test, [::1]\n"
                                      "[route both]\nmatch-host = b.a.test\nmatch-path = /l\n"));
    assert_string_equal(route_for(config, 0, "B.A.test.:8080", "/"), "exact");
    assert_string_equal(route_for(config, 0, "[::1]:80", "/"), "exact");
    assert_string_equal(route_for(config, 0, "b.a.test", "/long/path"), "both");
    assert_string_equal(route_for(config, 0, "c.b.a.test", "/long/path"), "narrow");
    assert_string_equal(route_for(config, 0, "a.test", "/"), "wide");
    assert_string_equal(route_for(config, 0, "ba.test", "/"), "wide");
    assert_string_equal(route_for(config, 0, "test", "/long/path"), "path");
    assert_string_equal(route_for(config, 0, ".test", "/"), "default");
    assert_string_equal(route_for(config, 0, "[", "*"), "default");
    assert_string_equal(route_for(config, 0, "a.test", "HTTP://me@b.a.test:80/l?x"), "both");
    assert_string_equal(route_for(config, 0, "a.test", "ws://b.a.test?/l"), "exact");
    assert_string_equal(route_for(config, 0, "a.test", "/x?http://b.a.test/"), "wide");
    struct buffer path = {0};
    assert_non_null(
        config_route(config, config->listeners, (struct bytes){0}, (struct bytes){0}, &path));
    buffer_release(&path);
    config_release(config);
}

static void a_path_is_matched_as_a_server_would_read_it(void **state) {
    (void)state;
    static const char *const inside[] = {
        "/a/b/",      "/a/b/c?d",  "//a///b//",      "/%61%2Fb/", "/a/./b/.",       "/../../a/b/",
        "/x/../a/b/", "/a/b/c/..", "/x/%2e%2E/a/b/", "/a/b/%",    "/a/b/?/../../x", "/a/b/...",
    };
    static const char *const outside[] = {
        "/a/b", "/a/bc/", "/A/b/", "/a/b/..", "/a/b/%2e%2e/c", "/a%252Fb/", "/x?/../a/b/", "a/b/",
    };
    struct config *config = load(TEXT("upstream = a:1\n[route ab]\nmatch-path = /a/b/\n"));
    for (size_t i = 0; i < COUNT_OF(inside); i++)
        assert_string_equal(route_for(config, 0, "", inside[i]), "ab");
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        assert_string_equal(route_for(config, 0, "", outside[i]), "default");
    config_release(config);
}

static void listeners_cannot_share_an_address(void **state) {
    (void)state;
    assert_refused(TEXT("upstream = a:1\nlisten = 80\n[listen a]\nlisten = 127.0.0.1:80"),
                   "wspress.ini:4: listen 127.0.0.1:80 is taken: listener \"default\" is on");
    assert_refused(TEXT("upstream = a:1\nlisten = [::1]:80\n[listen a]\nlisten = :80"),
                   "wspress.ini:4: listen :80 is taken");
    assert_refused(TEXT("upstream = a:1\nlisten = 0.0.0.0:80\nadmin = 80"),
                   "wspress.ini:3: admin 127.0.0.1:80 is taken");
    assert_refused(TEXT("upstream = a:1\nlisten = unix:s\n[listen a]\nlisten = unix:./s"),
                   "wspress.ini:4: listen unix:/");
    config_release(load(TEXT("upstream = a:1\nlisten = 0\nadmin = 0\n[listen a]\nlisten = 0\n"
                             "[listen b]\nlisten = 0.0.0.0:80\n[listen c]\nlisten = [::1]:80")));
}

static void an_incomplete_section_is_refused(void **state) {
    (void)state;
    assert_refused(TEXT("upstream = a:1\n[listen a]"),
                   "wspress.ini:2: [listen a] needs an address");
    assert_refused(TEXT("\n[route a]"), "wspress.ini:2: [route a] has no upstream");
    assert_refused(TEXT("[listen a]\nlisten = 1\nmode = strip\n[route b]\nupstream = a:1"),
                   "wspress.ini:1: [listen a] has no upstream");
    assert_refused(TEXT("[listen a]\nlisten = 1\nupstream = a:1\n[listen b]\nlisten = 2"),
                   "wspress.ini:5: listener \"b\" has no upstream");
    assert_refused(TEXT("upstream = a:1\n[route a]\nmatch-listener = b"),
                   "wspress.ini:3: invalid match-listener \"b\"");
}

static void keys_and_client_checks_need_their_certificates(void **state) {
    (void)state;
    assert_refused(GIVEN(.flags = WORDS("--tls-key", "k", "a:1")), "tls-key needs tls-cert");
    assert_refused(TEXT("upstream = a:1\ntls-cert = a, b\ntls-key = k"),
                   "wspress.ini:3: tls-key needs as many files as tls-cert has");
    assert_refused(TEXT("upstream = a:1\ntls-client-ca = c\n[listen a]\nlisten = 1"),
                   "wspress.ini:2: tls-client-ca needs tls-cert in [listen a]");
    assert_refused(TEXT("upstream = a:1\nupstream-key = k"),
                   "wspress.ini:2: upstream-key needs upstream-cert");
}

static void ambiguous_routes_and_names_are_refused(void **state) {
    (void)state;
    assert_refused(TEXT("upstream = a:1\n[route a]\nmatch-host = a b\n[route b]\nmatch-host = B c"),
                   "wspress.ini:4: [route b] matches the same requests as [route a]");
    assert_refused(
        TEXT("upstream = a:1\n[route a]\nhost = a.test"),
        "wspress.ini:3: \"host\" rewrites the Host header (did you mean \"match-host\"?)");
    assert_refused(TEXT("upstream = a:1\n[route default]\nmatch-path = /a"),
                   "wspress.ini:2: [route default] needs another name");
    assert_refused(TEXT("upstream = a:1\n[listen a]\nlisten = 1\nmode = add\n[route a]"),
                   "wspress.ini:5: [route a] needs another name");
    config_release(load(TEXT("[listen default]\nlisten = 1\n[route default]\nupstream = a:1")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sections_inherit_from_the_top_level_and_its_flags),
        cmocka_unit_test(a_key_is_not_inherited_by_another_certificate),
        cmocka_unit_test(beside_listen_sections_the_default_listener_has_to_be_asked_for),
        cmocka_unit_test(without_a_top_level_upstream_a_request_may_have_no_route),
        cmocka_unit_test(a_listener_with_route_options_has_its_own_fallback),
        cmocka_unit_test(a_route_without_conditions_goes_before_the_default),
        cmocka_unit_test(the_closest_host_wins_and_then_the_longest_path),
        cmocka_unit_test(a_path_is_matched_as_a_server_would_read_it),
        cmocka_unit_test(listeners_cannot_share_an_address),
        cmocka_unit_test(an_incomplete_section_is_refused),
        cmocka_unit_test(keys_and_client_checks_need_their_certificates),
        cmocka_unit_test(ambiguous_routes_and_names_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
