/* One proxied connection: a client, an upstream, and what passes between them.
 * Only its worker's thread may touch it. It frees itself when it ends. */
#pragma once

#include "config/config.h"
#include "net/worker.h"

/* A connection that a listener has accepted. */
struct arrival {
    int fd;
    uint64_t id;
    union ip_address address;
    struct config *config; /* held */
    const struct section *listener;
};

struct relay;

/* Takes over the arrival's socket, its hold, and its place in `worker->relay_count`. */
void relay_start(struct worker *worker, const struct arrival *arrival);

/* Goes on with the input left over, and leaves `worker->next_turn`. */
void relay_take_turn(struct relay *relay);

/* Tells the peers what their sockets will take at once, and frees the relay. */
void relay_abort(struct relay *relay);
