/* Loads PEM files into an OpenSSL context. Each returns false with a line in `error`, which names
 * the option, the file and the cause. */
#pragma once

#include "base/buffer.h"

#include <openssl/ssl.h>

struct tls_file {
    const char *option;
    const char *path;
};

/* A certificate chain and its key. Without `key.path`, the key is in the certificate's file. */
bool tls_load_identity(SSL_CTX *openssl, struct tls_file certificate, struct tls_file key,
                       struct buffer *error);

/* The authorities to trust: a file of certificates, or a hashed folder of them. */
bool tls_load_authorities(SSL_CTX *openssl, struct tls_file authorities, struct buffer *error);
void tls_load_system_authorities(SSL_CTX *openssl);
