/* The admin port: health, readiness, metrics and the live page, on the control thread's loop. */
#pragma once

#include "observe/exposition.h"

#include <event2/event.h>

struct admin;

/* `read` is called for each request. NULL without memory. */
struct admin *admin_new(struct event_base *base, struct readings (*read)(void *owner), void *owner);
/* NULL is ignored. */
void admin_free(struct admin *admin);

/* Accepts on a listening socket, which stays the caller's. Returns false without memory. */
bool admin_accept_on(struct admin *admin, int fd);
/* Lets go of the listening sockets. Those who are already connected still get their answers. */
void admin_stop_accepting(struct admin *admin);

/* Whether anybody is connected. */
bool admin_is_busy(const struct admin *admin);
