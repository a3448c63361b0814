#include "net/port_set.h"

#include <stdlib.h>

static bool has_port(const struct port_set *set, const struct port *port) {
    for (size_t i = 0; set && i < set->count; i++) {
        if (set->ports[i].count > 0 && set->ports[i].fds[0] == port->fds[0])
            return true;
    }
    return false;
}

/* Whether a listener asks for the port that `old` has, by the same words or by its real address. */
static bool asks_for(const struct section *listener, const struct section *old,
                     const struct port *port, bool same_name) {
    const char *wanted = listener->settings.listen.text;
    if (same_name && strcmp(listener->name, old->name) != 0)
        return false;
    return strcmp(wanted, old->settings.listen.text) == 0 || strcmp(wanted, port->name) == 0;
}

static void keep_ports(struct port_set *set, const struct port_set *current, bool same_name) {
    for (size_t i = 0; i < set->count; i++) {
        for (size_t k = 0; k < current->count && set->ports[i].count == 0; k++) {
            const struct port *port = &current->ports[k];
            if (asks_for(&set->config->listeners[i], &current->config->listeners[k], port,
                         same_name) &&
                !has_port(set, port))
                set->ports[i] = *port;
        }
    }
}

bool port_set_open(struct port_set *set, const struct config *config,
                   const struct port_set *current, struct succession *succession,
                   struct buffer *error) {
    *set = (struct port_set){config, .ports = calloc(config->listener_count, sizeof *set->ports)};
    if (!set->ports)
        return false;
    set->count = config->listener_count;
    /* Several listeners may ask for port 0, and then only their names tell them apart. */
    keep_ports(set, current, true);
    keep_ports(set, current, false);
    for (size_t i = 0; i < set->count; i++) {
        if (set->ports[i].count == 0 &&
            !port_claim(&set->ports[i], &config->listeners[i].settings.listen, succession, error)) {
            port_set_close(set, current);
            return false;
        }
    }
    return true;
}

void port_set_close(struct port_set *set, const struct port_set *kept) {
    for (size_t i = 0; i < set->count; i++) {
        if (!has_port(kept, &set->ports[i]))
            port_close(&set->ports[i]);
    }
    free(set->ports);
    *set = (struct port_set){0};
}
