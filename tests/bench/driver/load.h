/* The loads that keep a proxy saturated, and what they cost it. */
#pragma once

#include "driver/link.h"
#include "driver/process.h"

struct testbed {
    struct route route;
    struct process proxy;
    struct link *links;
    size_t link_count;
};

struct cost {
    uint64_t count;     /* of messages, or of connections */
    uint64_t cpu_time;  /* the proxy's */
    uint64_t wall_time; /* while the proxy was not paused */
    uint64_t bytes_in;  /* to the proxy */
    uint64_t bytes_out; /* from it */
};

enum collecting {
    COLLECT_AT_ONCE,
    /* The driver sleeps until the proxy is done, and its checking is not in the wall time. */
    COLLECT_AFTERWARDS,
};

/* A round pauses the proxy, sends `burst` messages on every link, resumes it and collects them.
 * So every proxy finds the same work waiting, however fast it is beside the driver. */
struct cost load_rounds(struct testbed *testbed, size_t rounds, size_t burst, enum collecting when);

/* Opens at least `connections` further links, passes `messages` over each and closes them. */
struct cost load_churn(const struct testbed *testbed, size_t connections, size_t messages);
