/* The PROXY header. An input is the start of a connection. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "net/proxy_protocol.h"
#include "support/unit.h"

#include <stdlib.h>

/* Past the longest header of version 1, and the addresses of version 2. */
enum { PREFIXES_TRIED = 120 };

static int read_front(struct bytes input, size_t length, struct endpoints *endpoints) {
    struct bytes front = bytes_take(&input, length);
    uint8_t *copy = exact_copy(front);
    int result = proxy_header_read((struct bytes){copy, front.length}, endpoints);
    free(copy);
    return result;
}

static void assert_same_address(union ip_address a, union ip_address b) {
    ip_address_unmap(&a);
    ip_address_unmap(&b);
    assert_int_equal(a.any.sa_family, b.any.sa_family);
    assert_true(a.any.sa_family == AF_UNSPEC || ip_address_equal(&a, &b));
}

static void assert_header_says(struct bytes header, const struct endpoints *expected) {
    struct endpoints read;
    assert_int_equal(read_front(header, header.length, &read), header.length);
    assert_same_address(read.source, expected->source);
    assert_same_address(read.destination, expected->destination);
}

static void check_rewritten(enum proxy_protocol version, const struct endpoints *endpoints) {
    struct buffer header = {0};
    proxy_header_write(version, endpoints, &header);
    assert_header_says(buffer_bytes(&header), endpoints);
    buffer_release(&header);
}

static void run(struct bytes input) {
    struct endpoints endpoints;
    int result = read_front(input, input.length, &endpoints);

    /* More bytes never change a verdict. */
    int earlier = 0;
    for (size_t length = 0; length < size_min(input.length, PREFIXES_TRIED); length++) {
        int verdict = read_front(input, length, &(struct endpoints){0});
        assert_true(verdict == result || (verdict == 0 && earlier == 0));
        earlier = verdict;
    }
    if (result <= 0)
        return;
    assert_in_range(result, 1, input.length);
    assert_header_says(bytes_take(&input, (size_t)result), &endpoints);
    check_rewritten(PROXY_PROTOCOL_V1, &endpoints);
    check_rewritten(PROXY_PROTOCOL_V2, &endpoints);
}

static void seed(struct corpus *corpus) {
    static const char *const hosts[] = {"192.0.2.1", "2001:db8::7", "::ffff:192.0.2.1", "nobody"};
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        struct endpoints endpoints = {0};
        if (ip_address_parse(bytes_of(hosts[i]), &endpoints.source)) {
            endpoints.destination = endpoints.source;
            ip_address_set_port(&endpoints.source, 4711);
        }
        proxy_header_write(PROXY_PROTOCOL_V1, &endpoints, corpus_add(corpus, "", 0));
        proxy_header_write(PROXY_PROTOCOL_V2, &endpoints, corpus_add(corpus, "", 0));
    }
}

const struct fuzz_target proxy_header_target = {"proxy_header", run, seed};
