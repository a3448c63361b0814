/* A client's request: its first line, and the head that goes upstream in its place. */
#pragma once

#include "handshake/head.h"
#include "handshake/policy.h"

/* Its views point into `head`. Zeroed at the start. */
struct request {
    struct head head;
    struct bytes method;
    struct bytes target;
    struct bytes version;
    struct bytes host;
    bool upgrades;   /* it asks for another protocol, */
    bool websocket;  /* and that is WebSocket with the frames of RFC 6455 */
    bool early_key;  /* it is of draft 76, so 8 bytes of key follow that no field declares */
    bool ragged_end; /* its head ends with one CRLF and one bare LF */
};

/* Whether a partial head can still become a request. */
bool request_may_follow(const struct head *head);

/* Fills in the rest from the complete `head`. Returns the reason to refuse it, or NULL. */
const char *request_read(struct request *request);

/* If `target` is a whole URL, removes and returns what stands before its path. */
struct bytes request_take_origin(struct bytes *target);

/* What X-Forwarded-For, -Proto and -Host are to say. */
struct origin {
    const char *address; /* NULL for a peer on a Unix socket */
    bool tls;
    bool trusted; /* the peer is a proxy, so what it says itself is kept */
};

/* How a request changes on its way upstream. */
struct forwarding {
    const struct policy *policy;
    const char *base_path;       /* goes before the request's path; may have a query */
    const char *host;            /* NULL to keep the client's */
    const struct origin *origin; /* NULL to leave the X-Forwarded fields as they came */
};

void request_forward(const struct request *request, const struct forwarding *forwarding,
                     struct buffer *out);
