/* Looks up host names for one thread, without blocking it, and keeps each answer for its TTL. */
#pragma once

#include "config/address.h"

#include <event2/event.h>
#include <sys/queue.h>

enum { ADDRESSES_MAX = 16 };

/* Their ports are 0. */
struct address_list {
    size_t count;
    union ip_address addresses[ADDRESSES_MAX];
};

/* One caller's wait for an answer. The caller sets `done`, and zeroes the rest. */
struct lookup {
    /* `found` is valid for this call. If it is empty, `fault` says why. */
    void (*done)(struct lookup *lookup, const struct address_list *found, const char *fault);
    bool waiting;
    LIST_ENTRY(lookup) link;
};

struct resolver;

/* NULL without memory. */
struct resolver *resolver_new(struct event_base *base);
/* No lookup may be waiting. */
void resolver_free(struct resolver *resolver);

/* Tries the hosts file, then `server`, or the system's name servers if that is PLACE_NONE.
 * Calls `done` once, perhaps before it returns. */
void resolver_find(struct resolver *resolver, const char *name, const struct place *server,
                   struct lookup *lookup);

/* Does nothing unless the lookup is waiting. */
void lookup_cancel(struct lookup *lookup);

/* Adds an address unless the list has it or is full. `raw` is an in_addr or an in6_addr. */
void address_list_add(struct address_list *list, int family, const void *raw);
