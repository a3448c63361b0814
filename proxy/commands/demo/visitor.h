/* The feed server's connections, from request to Close. */
#pragma once

#include "pipe/shared.h"

#include <event2/event.h>
#include <sys/queue.h>

/* The owner sets the first two members and zeroes the rest. */
struct lobby {
    struct wire_shared *wires;
    struct pipe_shared *shared;
    size_t count;
    LIST_HEAD(, visitor) visitors;
    struct buffer text; /* the message or response being sent */
};

/* Takes over `fd`. Unless there is room, the request is answered with 503. */
void visitor_admit(struct lobby *lobby, int fd, bool has_room);

/* Sends a message to each visitor that has taken the last, and drops those that overstay. */
void lobby_tick(struct lobby *lobby);

/* Drops every visitor. */
void lobby_release(struct lobby *lobby);
