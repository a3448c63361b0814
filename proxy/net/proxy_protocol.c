#include "net/proxy_protocol.h"

#include <arpa/inet.h>
#include <ctype.h>

#define V1_SIGNATURE BYTES("PROXY ")
#define V2_SIGNATURE BYTES("\r\n\r\n\0\r\nQUIT\n")

enum { V1_LINE_MAX = 107, V2_FIXED_SIZE = 16 };
enum { V2_LOCAL = 0x20, V2_PROXY = 0x21 };
enum { V2_UNSPECIFIED = 0x00, V2_TCP4 = 0x11, V2_TCP6 = 0x21 };
/* The highest that are assigned, in the two halves of the transport byte. */
enum { V2_FAMILY_MAX = 3, V2_PROTOCOL_MAX = 2 };

static bool may_begin_with(struct bytes in, struct bytes signature) {
    size_t common = size_min(in.length, signature.length);
    return bytes_same(bytes_take(&in, common), bytes_take(&signature, common));
}

static void *raw_of(union ip_address *address) {
    return address->any.sa_family == AF_INET ? (void *)&address->v4.sin_addr
                                             : (void *)&address->v6.sin6_addr;
}

static size_t raw_size(int family) {
    return family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);
}

static bool read_v1_address(struct bytes text, union ip_address *address) {
    char copy[INET6_ADDRSTRLEN] = "";
    if (text.length == 0 || text.length >= sizeof copy || memchr(text.data, 0, text.length))
        return false;
    memcpy(copy, text.data, text.length);
    return inet_pton(address->any.sa_family, copy, raw_of(address)) == 1;
}

static bool read_v1_port(struct bytes text, union ip_address *address) {
    unsigned port = 0;
    for (size_t i = 0; i < text.length; i++) {
        port = port * 10 + (text.data[i] - '0');
        if (!isdigit(text.data[i]) || port > UINT16_MAX)
            return false;
    }
    ip_address_set_port(address, (uint16_t)port);
    return text.length > 0;
}

static int read_v1(struct bytes in, struct endpoints *endpoints) {
    struct bytes line = bytes_take(&in, V1_LINE_MAX);
    const uint8_t *end = memchr(line.data, '\n', line.length);
    if (!end)
        return line.length < V1_LINE_MAX ? 0 : PROXY_HEADER_INVALID;
    int size = (int)(end - line.data) + 1;
    if (end[-1] != '\r')
        return PROXY_HEADER_INVALID;
    line.length = (size_t)size - 2;
    bytes_take(&line, V1_SIGNATURE.length);
    struct bytes protocol = bytes_take_until(&line, ' ');
    if (bytes_equal(protocol, "UNKNOWN"))
        return size;
    if (!bytes_equal(protocol, "TCP4") && !bytes_equal(protocol, "TCP6"))
        return PROXY_HEADER_INVALID;
    endpoints->source.any.sa_family = endpoints->destination.any.sa_family =
        bytes_equal(protocol, "TCP4") ? AF_INET : AF_INET6;
    bool valid = read_v1_address(bytes_take_until(&line, ' '), &endpoints->source) &&
                 read_v1_address(bytes_take_until(&line, ' '), &endpoints->destination) &&
                 read_v1_port(bytes_take_until(&line, ' '), &endpoints->source) &&
                 read_v1_port(line, &endpoints->destination);
    return valid ? size : PROXY_HEADER_INVALID;
}

static uint16_t take_16_bits(struct bytes *in) {
    const uint8_t *two = bytes_take(in, 2).data;
    return (uint16_t)(two[0] << 8 | two[1]);
}

static int read_v2(struct bytes in, struct endpoints *endpoints) {
    if (in.length < V2_FIXED_SIZE)
        return 0;
    bytes_take(&in, V2_SIGNATURE.length);
    uint8_t command = *bytes_take(&in, 1).data;
    uint8_t transport = *bytes_take(&in, 1).data;
    size_t length = take_16_bits(&in);
    bool assigned = transport >> 4 <= V2_FAMILY_MAX && (transport & 0xf) <= V2_PROTOCOL_MAX;
    if (command != V2_LOCAL && (command != V2_PROXY || !assigned))
        return PROXY_HEADER_INVALID;
    if (in.length < length)
        return 0;
    if (command == V2_PROXY && (transport == V2_TCP4 || transport == V2_TCP6)) {
        sa_family_t family = transport == V2_TCP4 ? AF_INET : AF_INET6;
        size_t size = raw_size(family);
        if (length < 2 * (size + sizeof(uint16_t)))
            return PROXY_HEADER_INVALID;
        endpoints->source.any.sa_family = endpoints->destination.any.sa_family = family;
        memcpy(raw_of(&endpoints->source), bytes_take(&in, size).data, size);
        memcpy(raw_of(&endpoints->destination), bytes_take(&in, size).data, size);
        ip_address_set_port(&endpoints->source, take_16_bits(&in));
        ip_address_set_port(&endpoints->destination, take_16_bits(&in));
    }
    return (int)(V2_FIXED_SIZE + length);
}

int proxy_header_read(struct bytes in, struct endpoints *endpoints) {
    *endpoints = (struct endpoints){0};
    if (in.length == 0)
        return 0;
    if (may_begin_with(in, V1_SIGNATURE))
        return read_v1(in, endpoints);
    return may_begin_with(in, V2_SIGNATURE) ? read_v2(in, endpoints) : PROXY_HEADER_INVALID;
}

static bool is_ip(const union ip_address *address) {
    return address->any.sa_family == AF_INET || address->any.sa_family == AF_INET6;
}

/* As ::ffff:192.0.2.1. */
static void widen(union ip_address *address) {
    if (address->any.sa_family != AF_INET)
        return;
    struct sockaddr_in6 wide = {.sin6_family = AF_INET6, .sin6_port = address->v4.sin_port};
    memset(&wide.sin6_addr.s6_addr[10], 0xff, 2);
    memcpy(&wide.sin6_addr.s6_addr[12], &address->v4.sin_addr, sizeof address->v4.sin_addr);
    address->v6 = wide;
}

static void write_v1(struct endpoints *endpoints, int family, struct buffer *out) {
    if (family == AF_UNSPEC) {
        buffer_append(out, BYTES("PROXY UNKNOWN\r\n"));
        return;
    }
    char source[INET6_ADDRSTRLEN];
    char destination[INET6_ADDRSTRLEN];
    buffer_print(
        out, "PROXY TCP%d %s %s %d %d\r\n", family == AF_INET ? 4 : 6,
        inet_ntop(family, raw_of(&endpoints->source), source, sizeof source),
        inet_ntop(family, raw_of(&endpoints->destination), destination, sizeof destination),
        ip_address_port(&endpoints->source), ip_address_port(&endpoints->destination));
}

static void append_16_bits(struct buffer *out, size_t value) {
    buffer_append(out, (struct bytes){(uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2});
}

static void write_v2(struct endpoints *endpoints, int family, struct buffer *out) {
    buffer_append(out, V2_SIGNATURE);
    if (family == AF_UNSPEC) {
        append_16_bits(out, V2_LOCAL << 8 | V2_UNSPECIFIED);
        append_16_bits(out, 0);
        return;
    }
    size_t size = raw_size(family);
    append_16_bits(out, V2_PROXY << 8 | (family == AF_INET ? V2_TCP4 : V2_TCP6));
    append_16_bits(out, 2 * (size + sizeof(uint16_t)));
    buffer_append(out, (struct bytes){raw_of(&endpoints->source), size});
    buffer_append(out, (struct bytes){raw_of(&endpoints->destination), size});
    append_16_bits(out, ip_address_port(&endpoints->source));
    append_16_bits(out, ip_address_port(&endpoints->destination));
}

void proxy_header_write(enum proxy_protocol version, const struct endpoints *endpoints,
                        struct buffer *out) {
    struct endpoints alike = *endpoints;
    if (alike.source.any.sa_family != alike.destination.any.sa_family) {
        widen(&alike.source);
        widen(&alike.destination);
    }
    bool known = is_ip(&alike.source) && is_ip(&alike.destination);
    int family = known ? alike.source.any.sa_family : AF_UNSPEC;
    (version == PROXY_PROTOCOL_V1 ? write_v1 : write_v2)(&alike, family, out);
}
