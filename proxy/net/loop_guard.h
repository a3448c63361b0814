/* Notices when a connection that the proxy made arrives back at it, as one does when the upstream
 * is the proxy's own address, or a firewall redirects the proxy's traffic too. Unnoticed, one
 * request would go round until the descriptors ran out. Any thread may use it. */
#pragma once

#include "net/proxy_protocol.h"

#include <pthread.h>
#include <stdatomic.h>

/* Starts as LOOP_GUARD_INITIALIZER. */
struct loop_guard {
    pthread_mutex_t lock;
    void *tree;
    atomic_size_t count;
};

#define LOOP_GUARD_INITIALIZER \
    { .lock = PTHREAD_MUTEX_INITIALIZER }

/* A connection that might come back. */
struct outbound;

/* Returns NULL without memory. */
struct outbound *loop_guard_add(struct loop_guard *guard, const struct endpoints *endpoints,
                                const void *route);
/* NULL is ignored. */
void loop_guard_remove(struct loop_guard *guard, struct outbound *outbound);

/* Whether the proxy made this connection for this very route. For another it is a mere chain. */
bool loop_guard_knows(struct loop_guard *guard, const struct endpoints *endpoints,
                      const void *route);
