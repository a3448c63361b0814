#include "support/unit.h"

#include "net/proxy_protocol.h"

#include <stdlib.h>

#define V2 "\r\n\r\n\0\r\nQUIT\n"
#define FOUR "\xcb\x00\x71\x07\xc0\x00\x02\x01\x12\x67\x01\xbb"
#define SIX_PREFIX "\x20\x01\x0d\xb8\0\0\0\0\0\0\0\0\0\0\0"
#define WIDEST "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff"

struct sample {
    const char *header;
    size_t length;
    const char *source; /* NULL if it names nobody */
    const char *destination;
};

#define SIZED(literal) literal, sizeof(literal) - 1

static const struct sample VALID[] = {
    {SIZED("PROXY TCP4 203.0.113.7 192.0.2.1 4711 443\r\n"), "203.0.113.7:4711", "192.0.2.1:443"},
    {SIZED("PROXY TCP6 ::1 " WIDEST " 0 65535\r\n"), "[::1]:0", "[" WIDEST "]:65535"},
    {SIZED("PROXY UNKNOWN\r\n"), NULL, NULL},
    {SIZED("PROXY UNKNOWN " WIDEST " " WIDEST " 65535 65535\r\n"), NULL, NULL},
    {SIZED(V2 "\x21\x11\0\x0c" FOUR), "203.0.113.7:4711", "192.0.2.1:443"},
    {SIZED(V2 "\x21\x11\0\x11" FOUR "\x01\0\x02h2"), "203.0.113.7:4711", "192.0.2.1:443"},
    {SIZED(V2 "\x21\x21\0\x24" SIX_PREFIX "\x07" SIX_PREFIX "\x01\0\x01\xff\xff"),
     "[2001:db8::7]:1", "[2001:db8::1]:65535"},
    {SIZED(V2 "\x20\0\0\0"), NULL, NULL},
    {SIZED(V2 "\x20\xff\0\x0c" FOUR), NULL, NULL},
    {SIZED(V2 "\x21\0\0\0"), NULL, NULL},
    {SIZED(V2 "\x21\x12\0\x0c" FOUR), NULL, NULL},
};

static struct bytes header_of(const struct sample *sample) {
    return (struct bytes){(const uint8_t *)sample->header, sample->length};
}

/* From an allocation of just that size, so that a sanitizer sees a read past the end. */
static int read_copy(struct bytes in, struct endpoints *endpoints) {
    uint8_t *copy = malloc(size_max(in.length, 1));
    assert_non_null(copy);
    memcpy(copy, in.data, in.length);
    int result = proxy_header_read((struct bytes){copy, in.length}, endpoints);
    free(copy);
    return result;
}

static void assert_address(const union ip_address *address, const char *expected) {
    char text[IP_TEXT_SIZE];
    if (expected)
        assert_string_equal(ip_address_text(address, text), expected);
    else
        assert_int_equal(address->any.sa_family, AF_UNSPEC);
}

static void a_header_is_read_once_whole_whatever_follows(void **state) {
    (void)state;
    for (const struct sample *sample = VALID; sample < VALID + COUNT_OF(VALID); sample++) {
        struct buffer in = {0};
        buffer_append(&in, header_of(sample));
        buffer_append(&in, BYTES("GET / HTTP/1.1\r\n"));
        for (size_t cut = 0; cut <= in.length; cut++) {
            struct endpoints endpoints;
            int size = read_copy((struct bytes){in.data, cut}, &endpoints);
            assert_int_equal(size, cut < sample->length ? 0 : sample->length);
            assert_address(&endpoints.source, size ? sample->source : NULL);
            assert_address(&endpoints.destination, size ? sample->destination : NULL);
        }
        buffer_release(&in);
    }
}

static void malformed_headers_are_refused(void **state) {
    (void)state;
    const struct bytes malformed[] = {
        BYTES("G"),
        BYTES("\x16\x03\x01"),
        BYTES("proxy UNKNOWN\r\n"),
        BYTES("PROXY \n"),
        BYTES("PROXY \r\n"),
        BYTES("PROXY UNKNOWN\n"),
        BYTES("PROXY UNKNOWN " WIDEST " " WIDEST " 65535 655350\r\n"),
        BYTES("PROXY UDP4 192.0.2.1 192.0.2.2 1 2\r\n"),
        BYTES("PROXY TCP4 ::1 ::2 1 2\r\n"),
        BYTES("PROXY TCP6 192.0.2.1 192.0.2.2 1 2\r\n"),
        BYTES("PROXY TCP4  192.0.2.1 192.0.2.2 1 2\r\n"),
        BYTES("PROXY TCP4 192.0.2.1\0 192.0.2.2 1 2\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 1\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 -1 2\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 1 65536\r\n"),
        BYTES("PROXY TCP4 192.0.2.1 192.0.2.2 1 2 3\r\n"),
        BYTES(V2 "\x11\x11\0\x0c" FOUR),
        BYTES(V2 "\x22\x11\0\x0c" FOUR),
        BYTES(V2 "\x21\x41\0\x0c" FOUR),
        BYTES(V2 "\x21\x13\0\x0c" FOUR),
        BYTES(V2 "\x21\x11\0\x0b" FOUR),
        BYTES(V2 "\x21\x21\0\x0c" FOUR),
    };
    struct endpoints endpoints;
    for (size_t i = 0; i < COUNT_OF(malformed); i++)
        assert_int_equal(read_copy(malformed[i], &endpoints), PROXY_HEADER_INVALID);
}

static void assert_survives_writing(const struct endpoints *endpoints) {
    const enum proxy_protocol versions[] = {PROXY_PROTOCOL_V1, PROXY_PROTOCOL_V2};
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        struct buffer out = {0};
        struct endpoints again;
        proxy_header_write(versions[i], endpoints, &out);
        assert_int_equal(read_copy(buffer_bytes(&out), &again), out.length);
        assert_true(ip_address_equal(&again.source, &endpoints->source));
        assert_true(ip_address_equal(&again.destination, &endpoints->destination));
        buffer_release(&out);
    }
}

static void a_mutated_header_gets_one_verdict_however_it_is_split(void **state) {
    (void)state;
    struct random random = {1};
    size_t accepted = 0;
    for (int round = 0; round < 5000; round++) {
        const struct sample *sample = &VALID[random_below(&random, COUNT_OF(VALID))];
        uint8_t data[128];
        memcpy(data, sample->header, sample->length);
        for (size_t left = 1 + random_below(&random, 2); left > 0; left--)
            random_fill(&random, &data[random_below(&random, sample->length)], 1);

        struct endpoints endpoints;
        int verdict = 0;
        for (size_t cut = 0; cut <= sample->length; cut++) {
            int size = read_copy((struct bytes){data, cut}, &endpoints);
            assert_true(size <= (int)cut && (verdict == 0 || size == verdict));
            verdict = size;
        }
        if (verdict > 0)
            assert_survives_writing(&endpoints);
        accepted += verdict > 0;
    }
    assert_in_range(accepted, 500, 4500);
}

static void mixed_families_are_written_as_ipv6(void **state) {
    (void)state;
    struct endpoints endpoints;
    assert_true(ip_address_parse(BYTES("192.0.2.1"), &endpoints.source));
    assert_true(ip_address_parse(BYTES("::1"), &endpoints.destination));
    ip_address_set_port(&endpoints.source, 7);
    struct buffer out = {0};
    proxy_header_write(PROXY_PROTOCOL_V1, &endpoints, &out);
    assert_bytes_equal(buffer_bytes(&out), BYTES("PROXY TCP6 ::ffff:192.0.2.1 ::1 7 0\r\n"));
    buffer_release(&out);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_header_is_read_once_whole_whatever_follows),
        cmocka_unit_test(malformed_headers_are_refused),
        cmocka_unit_test(a_mutated_header_gets_one_verdict_however_it_is_split),
        cmocka_unit_test(mixed_families_are_written_as_ipv6),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
