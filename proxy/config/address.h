/* Socket addresses, and the places that options name. */
#pragma once

#include "base/bytes.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

/* An IP address and port; `any.sa_family` is AF_UNIX for a peer that has none. */
union ip_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

enum { IP_TEXT_SIZE = INET6_ADDRSTRLEN + sizeof "[]:65535" };

socklen_t ip_address_size(const union ip_address *address);
uint16_t ip_address_port(const union ip_address *address);
void ip_address_set_port(union ip_address *address, uint16_t port);
/* Turns ::ffff:192.0.2.1 into 192.0.2.1, and leaves any other address alone. */
void ip_address_unmap(union ip_address *address);
/* Its first `bits` bits, followed by zeros, and without a port. */
union ip_address ip_address_prefix(union ip_address address, unsigned bits);
/* Compares address and port. */
bool ip_address_equal(const union ip_address *a, const union ip_address *b);

/* Reads an address of either family, without brackets or port. */
bool ip_address_parse(struct bytes text, union ip_address *address);

/* "192.0.2.1" or "2001:db8::1"; "unix" for AF_UNIX. Both return `text`. */
const char *ip_address_host(const union ip_address *address, char text[IP_TEXT_SIZE]);
/* The same with its port: "192.0.2.1:80", "[2001:db8::1]:80". */
const char *ip_address_text(const union ip_address *address, char text[IP_TEXT_SIZE]);

enum place_kind {
    PLACE_NONE,       /* the option is off */
    PLACE_IP,         /* `ip`, and `host` as text without brackets */
    PLACE_NAME,       /* `host` and `port` */
    PLACE_EVERYWHERE, /* ":PORT" */
    PLACE_UNIX,       /* `host` is the path, which fits a sockaddr_un */
};

/* Where to listen or connect. Its strings belong to the configuration. */
struct place {
    enum place_kind kind;
    const char *text; /* for messages: "example.com:80", "[::1]:80", ":80", "unix:/run/x" */
    const char *host;
    uint16_t port;
    union ip_address ip;
};

struct upstream {
    struct place place;
    const char *authority; /* for a Host field: no default port; "localhost" for a Unix socket */
    const char *path;      /* the URL's path and query as written; "" if it has none or just "/" */
    bool tls;
    bool original; /* where redirected traffic was going; `place` is then PLACE_NONE */
};
