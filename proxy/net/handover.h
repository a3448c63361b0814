/* Passes a listening socket from a running wspress to its successor, so that the port is never
 * closed. Beside each such socket stands an abstract Unix socket that is named after its address.
 * Whoever connects there is lent both, and sends one byte once it serves. If it hangs up instead,
 * nothing has changed. Each side deals only with root and with its own user. */
#pragma once

#include "config/address.h"

#include <event2/event.h>

enum stage { STAGE_STARTING, STAGE_SERVING, STAGE_DRAINING };

/* What the handovers of a process share. It outlives them. */
struct succession {
    struct event_base *base;
    enum stage stage;
    bool takeover; /* whether to ask a process that still serves, and not only one that drains */
    uid_t user;    /* who this process will be once it serves */
    /* A successor serves on one of the sockets. This may free any handover. */
    void (*replaced)(void *owner);
    void *owner;
};

struct handover;

/* Prepares to pass on `socket`, which stays the caller's. NULL without memory. */
struct handover *handover_new(struct succession *succession, int socket);

/* Asks the wspress that listens at `address` for its socket, which becomes the caller's. Blocks
 * for a few seconds at most. On failure it returns NULL, and sets `fault` if it knows more than
 * that no wspress is there. */
struct handover *handover_borrow(struct succession *succession, const struct sockaddr *address,
                                 int *socket, const char **fault);

/* This process now serves on the socket: tells the lender, if any, and awaits a successor. */
void handover_begin(struct handover *handover);

/* Whether the socket is also another process's, which then has the last word on it. */
bool handover_is_shared(const struct handover *handover);

/* NULL is ignored. */
void handover_free(struct handover *handover);
