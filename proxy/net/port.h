/* The listening sockets of one place. A name can have several. */
#pragma once

#include "base/buffer.h"
#include "net/handover.h"

enum { PORT_SOCKETS_MAX = 4 };

struct port {
    size_t count;
    int fds[PORT_SOCKETS_MAX];
    struct handover *handovers[PORT_SOCKETS_MAX]; /* NULL without a succession */
    char *unix_path;                              /* to remove when it closes; or NULL */
    ino_t unix_inode;
    char name[sizeof "unix:" + sizeof(struct sockaddr_un)]; /* with the port that 0 became */
};

/* Binds and listens, or returns false with a line in `error`. May block to look up a name. */
bool port_open(struct port *port, const struct place *place, struct buffer *error);

/* The same, for a port that passes from process to process as `succession` allows, if not NULL. */
bool port_claim(struct port *port, const struct place *place, struct succession *succession,
                struct buffer *error);
/* To be called once this process accepts on it. The process that it came from then lets go. */
void port_begin_serving(struct port *port);
/* Whether another process has it too. */
bool port_is_shared(const struct port *port);

/* A zeroed port counts as closed. */
void port_close(struct port *port);
