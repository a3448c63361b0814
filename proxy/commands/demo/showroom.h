/* The demo's admin port, with the live page. */
#pragma once

#include "net/port.h"
#include "net/server.h"

/* Zeroed until opened. It must not move while open. */
struct showroom {
    struct server *proxy;
    struct log *log;
    time_t started_at;
    struct port port;
    struct admin *admin; /* NULL with `admin = off` */
};

/* Opens the port that the proxy's options name, or returns false with a line in `error`. Where
 * they ask for any free port on loopback, it tries 8081 first. */
bool showroom_open(struct showroom *showroom, struct event_base *base, struct server *proxy,
                   struct log *log, struct buffer *error);
/* Before the proxy stops. */
void showroom_close(struct showroom *showroom);
