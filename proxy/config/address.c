#include "config/address.h"

#include <arpa/inet.h>
#include <stdio.h>

socklen_t ip_address_size(const union ip_address *address) {
    return address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
}

uint16_t ip_address_port(const union ip_address *address) {
    if (address->any.sa_family == AF_INET6)
        return ntohs(address->v6.sin6_port);
    return address->any.sa_family == AF_INET ? ntohs(address->v4.sin_port) : 0;
}

void ip_address_set_port(union ip_address *address, uint16_t port) {
    if (address->any.sa_family == AF_INET6)
        address->v6.sin6_port = htons(port);
    else if (address->any.sa_family == AF_INET)
        address->v4.sin_port = htons(port);
}

void ip_address_unmap(union ip_address *address) {
    if (address->any.sa_family != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr))
        return;
    struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = address->v6.sin6_port};
    v4.sin_addr.s_addr = address->v6.sin6_addr.s6_addr32[3];
    memset(address, 0, sizeof *address);
    address->v4 = v4;
}

union ip_address ip_address_prefix(union ip_address address, unsigned bits) {
    bool v4 = address.any.sa_family == AF_INET;
    uint8_t *bytes = v4 ? (uint8_t *)&address.v4.sin_addr : address.v6.sin6_addr.s6_addr;
    size_t size = v4 ? sizeof address.v4.sin_addr : sizeof address.v6.sin6_addr;
    for (size_t i = bits / 8; i < size; i++)
        bytes[i] &= i == bits / 8 ? 0xff00U >> bits % 8 : 0;
    ip_address_set_port(&address, 0);
    return address;
}

bool ip_address_equal(const union ip_address *a, const union ip_address *b) {
    if (a->any.sa_family != b->any.sa_family || ip_address_port(a) != ip_address_port(b))
        return false;
    if (a->any.sa_family == AF_INET6)
        return IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
    return a->any.sa_family != AF_INET || a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
}

bool ip_address_parse(struct bytes text, union ip_address *address) {
    char copy[INET6_ADDRSTRLEN] = "";
    if (text.length == 0 || text.length >= sizeof copy || memchr(text.data, 0, text.length))
        return false;
    memcpy(copy, text.data, text.length);
    memset(address, 0, sizeof *address);
    if (inet_pton(AF_INET, copy, &address->v4.sin_addr) == 1)
        address->any.sa_family = AF_INET;
    else if (inet_pton(AF_INET6, copy, &address->v6.sin6_addr) == 1)
        address->any.sa_family = AF_INET6;
    return address->any.sa_family != AF_UNSPEC;
}

const char *ip_address_host(const union ip_address *address, char text[IP_TEXT_SIZE]) {
    if (address->any.sa_family == AF_INET6)
        inet_ntop(AF_INET6, &address->v6.sin6_addr, text, IP_TEXT_SIZE);
    else if (address->any.sa_family == AF_INET)
        inet_ntop(AF_INET, &address->v4.sin_addr, text, IP_TEXT_SIZE);
    else
        memcpy(text, "unix", sizeof "unix");
    return text;
}

const char *ip_address_text(const union ip_address *address, char text[IP_TEXT_SIZE]) {
    bool v6 = address->any.sa_family == AF_INET6;
    if (!v6 && address->any.sa_family != AF_INET)
        return ip_address_host(address, text);
    char host[IP_TEXT_SIZE];
    (void)snprintf(text, IP_TEXT_SIZE, v6 ? "[%.*s]:%u" : "%.*s:%u", INET6_ADDRSTRLEN,
                   ip_address_host(address, host), (unsigned)ip_address_port(address));
    return text;
}
