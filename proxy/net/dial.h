/* Connects to a place. A name's addresses are all tried, each with a short head start over the
 * next (RFC 8305), so that a dead one costs little. The caller sets the time limit. */
#pragma once

#include "base/failure.h"
#include "net/resolver.h"

struct dial_result {
    int fd; /* connected, and now the caller's; or -1 */
    enum failure failure;
    const char *fault; /* a lasting text with the detail */
};

struct dial_order {
    struct event_base *base;
    struct resolver *resolver;
    const struct place *name_server;
    const struct place *place; /* its strings must outlast the dial */
    /* Called once, from the loop. The dial is gone by then. */
    void (*done)(void *owner, struct dial_result result);
    void *owner;
};

struct dial;

/* NULL without memory. */
struct dial *dial_start(const struct dial_order *order);
/* NULL is ignored. */
void dial_cancel(struct dial *dial);
