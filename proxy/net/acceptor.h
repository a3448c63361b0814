/* Accepts connections on the first worker's loop, and gives each to the worker that has fewest.
 * That spreads long-lived connections more evenly than the kernel's hashing would.
 * Its functions are for the thread that controls the workers. */
#pragma once

#include "net/port.h"
#include "net/worker.h"

struct acceptor;

/* `workers` outlives it. NULL without memory. */
struct acceptor *acceptor_new(struct worker *const *workers, size_t worker_count);
void acceptor_free(struct acceptor *acceptor);

/* The limit in force, or the last one if it has stopped. */
size_t acceptor_max_connections(const struct acceptor *acceptor);

/* From now on, accepts on `ports[i]` for `generation->listeners[i]`, and nowhere else. The ports
 * stay the caller's. NULL stops it. Without memory it returns false and changes nothing. */
bool acceptor_serve(struct acceptor *acceptor, struct generation *generation,
                    const struct port *ports);
