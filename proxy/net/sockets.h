/* What listening and connecting sockets have in common. */
#pragma once

#include "config/address.h"

/* A non-blocking stream socket. A TCP one sends without delay and probes a silent peer, and
 * accepted sockets inherit both. Returns -1 and sets errno on failure. */
int socket_new(int family);

/* A connected socket's own address, and its peer's. IPv4 is never left mapped into IPv6. */
union ip_address socket_local_address(int fd);
union ip_address socket_peer_address(int fd);

/* Where an accepted connection was going before the firewall redirected it. Returns false if it
 * was not redirected. */
bool socket_original_destination(int fd, union ip_address *address);

/* Whether this very process is at the other end of a Unix socket. */
bool socket_peer_is_self(int fd);

/* `path` must fit, as that of a `struct place` does. */
struct sockaddr_un unix_address(const char *path);
