/* HAProxy's PROXY protocol, versions 1 and 2: a header that tells who really connected. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

/* Both have the family AF_UNSPEC if the header names no TCP peer, as a health check's does not. */
struct endpoints {
    union ip_address source;
    union ip_address destination;
};

enum { PROXY_HEADER_INVALID = -1 };

/* Reads a header of either version from the front of `in`. Returns its length, 0 if more bytes are
 * needed, or PROXY_HEADER_INVALID. It never asks for more than 64 KiB and 16 bytes. */
int proxy_header_read(struct bytes in, struct endpoints *endpoints);

void proxy_header_write(enum proxy_protocol version, const struct endpoints *endpoints,
                        struct buffer *out);
