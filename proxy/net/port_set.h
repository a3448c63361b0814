/* The ports of a configuration's listeners, and their way from one configuration to the next. */
#pragma once

#include "config/config.h"
#include "net/port.h"

/* A zeroed one is empty. `config` outlives it. */
struct port_set {
    const struct config *config;
    struct port *ports; /* one for each listener */
    size_t count;
};

/* Fills `set` for `config`. A port of `current` whose address stays is then in both sets, until
 * one of them is closed. On failure `set` is empty, and `error` has a line unless memory ran out.
 */
bool port_set_open(struct port_set *set, const struct config *config,
                   const struct port_set *current, struct succession *succession,
                   struct buffer *error);

/* Empties `set`, and closes those of its ports that are not also in `kept`, which may be NULL. */
void port_set_close(struct port_set *set, const struct port_set *kept);
