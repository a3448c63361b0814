/* How a client on this machine reaches the proxy. */
#pragma once

#include "config/address.h"

struct entrance {
    const char *unix_path; /* NULL for TCP */
    union ip_address ip;
    char host[IP_TEXT_SIZE]; /* for a URL or a Host field */
};

/* `address` is as server_address gives it, and outlives the result. A listener on every address
 * is reached by loopback. */
struct entrance entrance_at(const char *address);

/* A non-blocking socket whose connection may be under way. Returns -1 and sets errno on failure. */
int entrance_connect(const struct entrance *entrance);
