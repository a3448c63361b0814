/* The certificates and trust of one listener or one route. Any thread may use them. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

#include <openssl/ssl.h>

struct tls_context;

/* Each reads and checks its files, or returns NULL with a line in `error`.
 * `settings` outlives the result. */
struct tls_context *tls_context_for_listener(const struct settings *settings, struct buffer *error);
struct tls_context *tls_context_for_upstream(const struct settings *settings, struct buffer *error);

/* NULL is ignored. A listener's sessions may outlive it once their handshake is done. */
void tls_context_free(struct tls_context *context);

/* The file of a certificate that has expired or is not valid yet, or NULL. */
const char *tls_context_outdated_file(const struct tls_context *context);

/* A connection in the context's role, ready for its handshake. NULL without memory. */
SSL *tls_context_new_connection(struct tls_context *context);
