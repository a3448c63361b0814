/* How the page reaches the running proxy and its open WebSockets, which belong to the workers. */
#pragma once

#include "config/config.h"
#include "observe/metrics.h"

struct leg_summary {
    const char *extensions; /* what it agreed on; empty for none */
    bool tls;
    uint64_t wire_bytes; /* both ways, with the handshake and TLS */
};

/* Nothing that it points to outlasts the call that it is given to. */
struct connection_summary {
    uint64_t conn;
    uint64_t age; /* in milliseconds */
    const union ip_address *client;
    const char *route;
    const char *path; /* without the query */
    const struct settings *settings;
    bool tunnelled;
    bool decoded;      /* else `plain_bytes` counts the payloads as they came */
    uint64_t messages; /* both ways, like their bytes */
    uint64_t plain_bytes;
    struct leg_summary legs[LEG_COUNT];
};

/* The first member of whatever takes a census. The workers call it one after the other, each on its
 * own thread and with its newest connection first, while the thread that asked waits. */
struct census {
    void (*next_worker)(struct census *census);
    void (*count)(struct census *census, const struct connection_summary *connection);
    uint64_t unvisited; /* connections of any kind that a worker had no time for */
};

/* Valid for the length of one request. */
struct page_source {
    const struct config *config; /* the one in force */
    struct inspector *inspector;
    void (*take_census)(void *owner, struct census *census);
    void *owner;
};
