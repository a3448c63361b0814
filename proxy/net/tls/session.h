/* TLS on one connection, as a filter without a socket.
 *
 * Everything that has come is decrypted at once, so no record is ever stranded inside OpenSSL, and
 * everything to send becomes one run of bytes, so a burst is few records and one system call. */
#pragma once

#include "net/tls/context.h"
#include "net/tls/key_log.h"

/* What the sessions of one thread share. The owner takes from the buffers and clears them. */
struct tls_shared {
    BIO_METHOD *method;
    struct key_log *key_log; /* or NULL */
    struct bytes incoming;
    bool renegotiation_asked; /* in `incoming` */
    struct buffer plain;
    struct buffer outgoing; /* records for the peer */
};

/* On a zeroed struct. Returns false without memory. */
bool tls_shared_init(struct tls_shared *shared);
void tls_shared_release(struct tls_shared *shared);

/* NULL without memory. */
SSL *tls_session_new(struct tls_context *context, struct tls_shared *shared);

/* OpenSSL's callback, for a context whose secrets go to the key log. */
void tls_session_log_secret(const SSL *session, const char *line);

enum tls_status { TLS_OPEN, TLS_CLOSED_BY_PEER, TLS_FAILED };

/* Takes all of `records`, which may be nothing, and advances the handshake. Appends to `plain`
 * and `outgoing`, whatever it returns. With TLS_FAILED, `fault` is a lasting text. */
enum tls_status tls_session_read(SSL *session, struct bytes records, const char **fault);

/* These append to `outgoing`. The first returns false if the session is no longer usable. */
bool tls_session_write(SSL *session, struct bytes plain);
/* close_notify, unless it has been sent or there is no session to close. */
void tls_session_close(SSL *session);
