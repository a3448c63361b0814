/* The listening sockets of one place. A name can have several. */
#pragma once

#include "base/buffer.h"
#include "config/address.h"

enum { PORT_SOCKETS_MAX = 4 };

struct port {
    size_t count;
    int fds[PORT_SOCKETS_MAX];
    char *unix_path;                                        /* to remove when it closes; or NULL */
    char name[sizeof "unix:" + sizeof(struct sockaddr_un)]; /* with the port that 0 became */
};

/* Binds and listens, or returns false with a line in `error`. May block to look up a name. */
bool port_open(struct port *port, const struct place *place, struct buffer *error);
void port_close(struct port *port);
