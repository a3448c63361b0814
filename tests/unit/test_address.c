#include "support/loading.h"
#include "support/unit.h"

static union ip_address address_of(const char *text, uint16_t port) {
    union ip_address address;
    assert_true(ip_address_parse(bytes_of(text), &address));
    ip_address_set_port(&address, port);
    return address;
}

static void addresses_print_with_and_without_their_port(void **state) {
    (void)state;
    char text[IP_TEXT_SIZE];
    union ip_address v4 = address_of("192.0.2.1", 80);
    union ip_address v6 = address_of("2001:DB8:0::1", 65535);
    union ip_address local = {.any.sa_family = AF_UNIX};
    assert_string_equal(ip_address_host(&v4, text), "192.0.2.1");
    assert_string_equal(ip_address_text(&v4, text), "192.0.2.1:80");
    assert_string_equal(ip_address_host(&v6, text), "2001:db8::1");
    assert_string_equal(ip_address_text(&v6, text), "[2001:db8::1]:65535");
    assert_string_equal(ip_address_text(&local, text), "unix");
    assert_int_equal(ip_address_size(&v4), sizeof(struct sockaddr_in));
    assert_int_equal(ip_address_size(&v6), sizeof(struct sockaddr_in6));
    assert_int_equal(ip_address_port(&local), 0);
}

static void only_a_mapped_address_is_unmapped(void **state) {
    (void)state;
    union ip_address plain = address_of("192.0.2.1", 80);
    union ip_address mapped = address_of("::ffff:192.0.2.1", 80);
    union ip_address other = address_of("::192.0.2.1", 80);
    assert_false(ip_address_equal(&mapped, &plain));
    ip_address_unmap(&mapped);
    ip_address_unmap(&other);
    assert_true(ip_address_equal(&mapped, &plain));
    assert_int_equal(other.any.sa_family, AF_INET6);
    ip_address_set_port(&mapped, 81);
    assert_false(ip_address_equal(&mapped, &plain));
}

static bool trusts(const char *list, const char *peer) {
    union ip_address address = {.any.sa_family = AF_UNIX};
    if (strcmp(peer, "unix") != 0)
        address = address_of(peer, 4711);
    struct config *config = load(GIVEN(.flags = WORDS("--trusted-proxies", (char *)list, "a:1")));
    bool trusted = trusted_proxies_contain(&config->process.trusted_proxies, &address);
    config_release(config);
    return trusted;
}

static void a_trusted_range_ends_at_its_prefix(void **state) {
    (void)state;
    assert_true(trusts("172.16.0.0/12", "172.16.0.0"));
    assert_true(trusts("172.16.0.0/12", "172.31.255.255"));
    assert_false(trusts("172.16.0.0/12", "172.32.0.0"));
    assert_false(trusts("172.16.0.0/12", "172.15.255.255"));
    assert_true(trusts("192.0.2.1, 2001:db8::/33", "2001:db8:7fff::1"));
    assert_false(trusts("192.0.2.1, 2001:db8::/33", "2001:db8:8000::"));
    assert_true(trusts("192.0.2.1", "192.0.2.1"));
    assert_false(trusts("192.0.2.1", "192.0.2.0"));
}

static void trust_keeps_the_families_apart(void **state) {
    (void)state;
    assert_true(trusts("0.0.0.0/0", "::ffff:192.0.2.1"));
    assert_true(trusts("::ffff:192.0.2.0/120", "192.0.2.9"));
    assert_false(trusts("0.0.0.0/0", "::1"));
    assert_false(trusts("::/0", "192.0.2.1"));
    assert_false(trusts("0.0.0.0/0 ::/0", "unix"));
    assert_true(trusts("unix", "unix"));
    assert_false(trusts("unix", "127.0.0.1"));
    assert_false(trusts("none", "127.0.0.1"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_print_with_and_without_their_port),
        cmocka_unit_test(only_a_mapped_address_is_unmapped),
        cmocka_unit_test(a_trusted_range_ends_at_its_prefix),
        cmocka_unit_test(trust_keeps_the_families_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
