/* One end of a WebSocket: what the demo's server, its client and the probe have in common. */
#pragma once

#include "net/wire.h"
#include "pipe/reader.h"
#include "pipe/writer.h"

enum {
    ENDPOINT_HEAD_MAX = 128 * 1024, /* the proxy's usual limit, with room for what it adds */
    ACCEPT_VALUE_SIZE = sizeof "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=",
};

enum endpoint_role { ENDPOINT_CLIENT, ENDPOINT_SERVER };

/* It must not move while open. It sends uncompressed, and inflates as `reader.terms` says. */
struct endpoint {
    struct wire wire; /* first, so that a handler can cast its argument */
    struct reader reader;
    struct writer writer;
    struct buffer frame;
    bool close_sent;
};

/* Takes over `fd`, and starts reading. `shared` outlives it. Returns false without memory. */
bool endpoint_open(struct endpoint *endpoint, enum endpoint_role role, struct wire_shared *wires,
                   struct pipe_shared *shared, int fd, const struct wire_handlers *handlers);
/* Safe to repeat, and on a zeroed endpoint. */
void endpoint_release(struct endpoint *endpoint);

/* Sends one frame, unless a Close has gone before. */
void endpoint_send(struct endpoint *endpoint, enum opcode opcode, struct bytes payload);
void endpoint_send_close(struct endpoint *endpoint, uint16_t code, const char *reason);

/* Like reader_next, but it also answers a Ping, a Close and a fault. */
int endpoint_receive(struct endpoint *endpoint, struct bytes *in, struct piece *piece);

/* Writes the Sec-WebSocket-Accept that answers `key` (RFC 6455 4.2.2), or returns false. */
bool endpoint_accept_value(struct bytes key, char value[ACCEPT_VALUE_SIZE]);
