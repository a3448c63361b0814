/* A client and the server's end of the same connection, with the proxy between them. */
#pragma once

#include "driver/peer.h"

/* Who is willing to compress, and which way the messages go. */
struct flow {
    bool client_deflates;
    bool server_deflates;
    bool client_sends;
};

/* What links are made from. */
struct route {
    uint16_t proxy_port;
    SSL_CTX *tls; /* the clients', or NULL */
    int listener; /* the server's */
    struct flow flow;
    const struct stream *stream;
};

struct link {
    struct peer sender;
    struct peer receiver;
};

/* Links that are opened at once. Every proxy's listen backlog has room for this many. */
enum { LINKS_AT_ONCE = 50 };

/* Each link starts at its own place in the stream. */
void links_open(const struct route *route, struct link *links, size_t count);
/* Both ends send a Close at once, which suits proxies that relay it and those that answer it. */
void links_close(struct link *links, size_t count);

/* Queues `count` messages and sends as much as the socket takes. */
void link_send(struct link *link, size_t count);

/* Sends and receives once. False if nothing arrived. */
bool link_advance(struct link *link);

/* Waits until every message that was sent has arrived. */
void link_collect(struct link *link);
