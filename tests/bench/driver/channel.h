/* A byte stream on 127.0.0.1 that never blocks. All of the driver's traffic passes through here,
 * with or without TLS. */
#pragma once

#include "base/buffer.h"

#include <openssl/ssl.h>

struct channel {
    int socket;
    SSL *tls;            /* or NULL */
    struct buffer queue; /* the owner appends, channel_flush sends */
    size_t queue_sent;
};

/* Listens on a free port, which it stores in `port`. */
int channel_listen(uint16_t *port);

/* Offers one protocol and one cipher, so that every proxy does the same work. */
SSL_CTX *channel_new_tls(void);

/* `tls` may be NULL. The first flush does the handshake. */
struct channel channel_dial(uint16_t port, SSL_CTX *tls);
/* Waits for the next connection. */
struct channel channel_accept(int listener);
void channel_close(struct channel *channel);

/* Sends what the socket will take. True if the queue is then empty. */
bool channel_flush(struct channel *channel);
/* Waits until the queue is empty. */
void channel_flush_all(struct channel *channel);

/* Returns how many bytes it stored, 0 if none have come. The end of the stream is a failure. */
size_t channel_read(struct channel *channel, uint8_t *to, size_t room);
