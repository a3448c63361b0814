/* One proxied connection: a client, an upstream, and what passes between them.
 * Only its worker's thread may touch it. It frees itself when it ends. */
#pragma once

#include "net/worker.h"

/* A connection that a listener has accepted. */
struct arrival {
    int fd;
    uint64_t id;
    union ip_address address;
    bool refused; /* it is over max-connections, and counted in `commons->refusing` */
    struct generation *generation; /* held */
    const struct listener *listener;
};

struct relay;

/* Takes over the arrival's socket, its hold, and its place in the counts. */
void relay_start(struct worker *worker, const struct arrival *arrival);

/* Goes on with the input left over, and leaves `worker->next_turn`. */
void relay_take_turn(struct relay *relay);

/* As worker_drain, on the worker's thread. */
void relays_drain(struct worker *worker, uint64_t timeout);

/* As worker_take_census, on the worker's thread. */
void relays_take_census(struct worker *worker, struct census *census);

/* Tells the peers what their sockets will take at once, and frees the relay. */
void relay_abort(struct relay *relay);
