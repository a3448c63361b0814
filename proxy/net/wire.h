/* One connected socket, with or without TLS.
 *
 * Its bufferevent queues what the socket will not take yet. The usual path goes around it: one
 * large read into the caller's buffer, and one write straight to the socket. That is two system
 * calls a message where the bufferevent alone would make seven. */
#pragma once

#include "net/tls/session.h"

#include <event2/event.h>
#include <event2/event_struct.h>

/* One read, and so one turn of a busy connection. */
enum { READ_SIZE = 64 * 1024 };

/* What the wires of one thread share. */
struct wire_shared {
    struct event_base *base;
    struct tls_shared tls;
    uint8_t input[READ_SIZE];
};

struct wire;

struct wire_handlers {
    void (*readable)(struct wire *wire);
    void (*flushed)(struct wire *wire); /* the queue has emptied, or the output has broken */
};

enum wire_output {
    OUTPUT_CLEAR,
    OUTPUT_QUEUED, /* the peer is slower than we are */
    OUTPUT_SHUT,   /* by wire_shut */
    OUTPUT_BROKEN, /* by an error; what is written now is dropped */
};

/* Zeroed until opened. It must not move while open. Its counters outlast a close. */
struct wire {
    struct bufferevent *queue; /* NULL unless open */
    const struct wire_handlers *handlers;
    struct wire_shared *shared;
    SSL *tls;
    const char *tls_fault; /* a lasting text, once TLS has failed; the input has then ended */
    int fd;
    enum wire_output output;
    bool input_ended;
    bool reading;
    uint64_t bytes_in;
    uint64_t bytes_out;
    struct event readable;
};

/* Takes over `fd`, a connected non-blocking socket. Closes it and returns false without memory. */
bool wire_open(struct wire *wire, struct wire_shared *shared, int fd,
               const struct wire_handlers *handlers);
/* Drops what is queued. Does nothing unless open. */
void wire_close(struct wire *wire);

static inline bool wire_is_open(const struct wire *wire) {
    return wire->queue != NULL;
}

/* Whether to call `readable`. Returns false without memory. */
bool wire_set_reading(struct wire *wire, bool reading);

/* Returns what has come, which is valid until any wire reads again, and may be nothing.
 * At the end of the input it also sets `input_ended`. */
struct bytes wire_read(struct wire *wire);

/* Speaks TLS from here on. `records` were read already, and the result is as wire_read's. */
struct bytes wire_start_tls(struct wire *wire, struct tls_context *context, struct bytes records);

/* Whether it can carry data: it has no TLS, or has finished the handshake. */
bool wire_is_ready(const struct wire *wire);

/* Sends or queues all of `data`. The caller bounds the queue, by pausing at OUTPUT_QUEUED. */
void wire_write(struct wire *wire, struct bytes data);

/* Ends the output. Only in OUTPUT_CLEAR, and to be repeated if it leaves OUTPUT_QUEUED. */
void wire_shut(struct wire *wire);

/* Bytes written that the socket has not taken. */
size_t wire_queued(const struct wire *wire);

/* Bytes written that the peer has not taken, in the queue and in the kernel. */
size_t wire_undelivered(const struct wire *wire);
