/* What listening and connecting sockets have in common. */
#pragma once

#include "config/address.h"

/* A non-blocking stream socket. A TCP one sends without delay and probes a silent peer, and
 * accepted sockets inherit both. Returns -1 and sets errno on failure. */
int socket_new(int family);

/* `path` must fit, as that of a `struct place` does. */
struct sockaddr_un unix_address(const char *path);
