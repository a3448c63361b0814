#include "net/tls/context.h"

#include "net/tls/files.h"
#include "net/tls/session.h"

#include <openssl/err.h>
#include <openssl/kdf.h>
#include <openssl/x509v3.h>
#include <pthread.h>
#include <stdlib.h>

#define ALPN_HTTP_1_1 BYTES("\x08http/1.1")

struct identity {
    SSL_CTX *holder;
    const char *path; /* NULL for an upstream that is shown no certificate */
};

struct tls_context {
    char *upstream_name; /* NULL for a listener */
    pthread_mutex_t lock;
    SSL_SESSION *resumable; /* the upstream's latest, under the lock */
    size_t count;
    struct identity identities[]; /* connections are made from the first one's holder */
};

/* OpenSSL lists the algorithms of each kind at their first use, and never again. If memory were
 * short in the first handshake, every later one would fail. SSL_CTX_new sees to the other kinds. */
static void list_algorithms(void) {
#if OPENSSL_VERSION_NUMBER >= 0x30000000
    EVP_KDF_free(EVP_KDF_fetch(NULL, "HKDF", NULL));
    EVP_MAC_free(EVP_MAC_fetch(NULL, "HMAC", NULL));
#endif
}

static SSL_CTX *new_holder(const struct settings *settings) {
    list_algorithms();
    SSL_CTX *openssl = SSL_CTX_new(TLS_method());
    if (!openssl)
        return NULL;
    if (SSL_CTX_get_min_proto_version(openssl) < TLS1_2_VERSION)
        SSL_CTX_set_min_proto_version(openssl, TLS1_2_VERSION);
    SSL_CTX_set_options(openssl, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
    /* Saves 34 KB for each connection between messages. */
    SSL_CTX_set_mode(openssl, SSL_MODE_RELEASE_BUFFERS);
    if (settings->tls_keylog)
        SSL_CTX_set_keylog_callback(openssl, tls_session_log_secret);
    return openssl;
}

static struct tls_context *new_context(const struct settings *settings, size_t count,
                                       struct buffer *error) {
    struct tls_context *context = calloc(1, sizeof *context + count * sizeof(struct identity));
    if (context) {
        pthread_mutex_init(&context->lock, NULL);
        while (context->count < count &&
               (context->identities[context->count].holder = new_holder(settings)))
            context->count++;
        if (context->count == count)
            return context;
    }
    tls_context_free(context);
    buffer_print(error, "cannot set up TLS: out of memory");
    return NULL;
}

void tls_context_free(struct tls_context *context) {
    if (!context)
        return;
    for (size_t i = 0; i < context->count; i++)
        SSL_CTX_free(context->identities[i].holder);
    SSL_SESSION_free(context->resumable);
    free(context->upstream_name);
    free(context);
}

const char *tls_context_outdated_file(const struct tls_context *context) {
    for (size_t i = 0; i < context->count; i++) {
        const X509 *certificate = SSL_CTX_get0_certificate(context->identities[i].holder);
        if (certificate && (X509_cmp_current_time(X509_get0_notAfter(certificate)) < 0 ||
                            X509_cmp_current_time(X509_get0_notBefore(certificate)) > 0))
            return context->identities[i].path;
    }
    return NULL;
}

/* As a server */

static const ASN1_STRING *alternative_names(const X509 *certificate) {
    int index = X509_get_ext_by_NID(certificate, NID_subject_alt_name, -1);
    return index < 0 ? NULL : X509_EXTENSION_get_data(X509_get_ext(certificate, index));
}

static bool have_same_names(const X509 *a, const X509 *b) {
    if (alternative_names(a) && alternative_names(b))
        return ASN1_STRING_cmp(alternative_names(a), alternative_names(b)) == 0;
    return X509_subject_name_cmp(a, b) == 0;
}

/* Installs each certificate for `name`, or if that is NULL each with the names of the first, so
 * that an RSA and an ECDSA one can stand side by side. Of two with one kind of key, the earlier
 * wins. Returns whether there was any. */
static bool offer_matching(SSL *ssl, const struct tls_context *context, const char *name,
                           unsigned flags) {
    const X509 *first = SSL_CTX_get0_certificate(context->identities[0].holder);
    bool found = false;
    for (size_t i = context->count; i-- > 0;) {
        SSL_CTX *holder = context->identities[i].holder;
        X509 *certificate = SSL_CTX_get0_certificate(holder);
        if (name ? X509_check_host(certificate, name, 0, flags, NULL) != 1
                 : !have_same_names(certificate, first))
            continue;
        if (!found)
            SSL_certs_clear(ssl);
        found = true;
        STACK_OF(X509) *chain = NULL;
        SSL_CTX_get0_chain_certs(holder, &chain);
        SSL_use_cert_and_key(ssl, certificate, SSL_CTX_get0_privatekey(holder), chain, 1);
    }
    return found;
}

/* An exact name beats a wildcard, which beats the default. */
/* NOLINTNEXTLINE(readability-non-const-parameter): OpenSSL gives the type. */
static int choose_certificate(SSL *ssl, int *alert, void *context) {
    (void)alert;
    const char *name = SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name);
    if (!offer_matching(ssl, context, name, X509_CHECK_FLAG_NO_WILDCARDS) &&
        !offer_matching(ssl, context, name, 0))
        offer_matching(ssl, context, NULL, 0);
    return SSL_TLSEXT_ERR_OK;
}

/* A client that wants another protocol is refused, as RFC 7301 3.2 asks. */
static int choose_protocol(SSL *ssl, const unsigned char **chosen, unsigned char *chosen_length,
                           const unsigned char *offered, unsigned offered_length, void *unused) {
    (void)ssl, (void)unused;
    struct bytes best = {0};
    for (struct bytes rest = {offered, offered_length}; rest.length > 0;) {
        size_t length = *bytes_take(&rest, 1).data;
        struct bytes name = bytes_take(&rest, length);
        if (bytes_equal(name, "http/1.1") || (!best.data && bytes_equal(name, "http/1.0")))
            best = name;
    }
    *chosen = best.data;
    *chosen_length = (unsigned char)best.length;
    return best.data ? SSL_TLSEXT_ERR_OK : SSL_TLSEXT_ERR_ALERT_FATAL;
}

static bool ask_for_client_certificates(SSL_CTX *openssl, const struct settings *settings,
                                        struct buffer *error) {
    const char *path = settings->tls_client_ca;
    if (!tls_load_authorities(openssl, (struct tls_file){"tls-client-ca", path}, error))
        return false;
    SSL_CTX_set_client_CA_list(openssl, SSL_load_client_CA_file(path));
    ERR_clear_error();
    bool required = settings->tls_client_auth == CLIENT_AUTH_REQUIRED;
    SSL_CTX_set_verify(openssl, SSL_VERIFY_PEER | (required ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0),
                       NULL);
    return true;
}

static bool set_up_listener(struct tls_context *context, const struct settings *settings,
                            struct buffer *error) {
    for (size_t i = 0; i < context->count; i++) {
        struct identity *identity = &context->identities[i];
        identity->path = settings->tls_cert.items[i];
        const char *key = i < settings->tls_key.count ? settings->tls_key.items[i] : NULL;
        if (!tls_load_identity(identity->holder, (struct tls_file){"tls-cert", identity->path},
                               (struct tls_file){"tls-key", key}, error))
            return false;
    }
    SSL_CTX *openssl = context->identities[0].holder;
    /* The chain is what the file holds, never something pieced together from the clients' CAs. */
    SSL_CTX_set_mode(openssl, SSL_MODE_NO_AUTO_CHAIN);
    /* OpenSSL resumes a session with a client certificate only under some name. */
    SSL_CTX_set_session_id_context(openssl, (const unsigned char *)"wspress", sizeof "wspress");
    SSL_CTX_set_alpn_select_cb(openssl, choose_protocol, NULL);
    if (context->count > 1) {
        SSL_CTX_set_tlsext_servername_callback(openssl, choose_certificate);
        SSL_CTX_set_tlsext_servername_arg(openssl, context);
    }
    return !settings->tls_client_ca || ask_for_client_certificates(openssl, settings, error);
}

struct tls_context *tls_context_for_listener(const struct settings *settings,
                                             struct buffer *error) {
    struct tls_context *context = new_context(settings, settings->tls_cert.count, error);
    if (!context || set_up_listener(context, settings, error))
        return context;
    tls_context_free(context);
    return NULL;
}

/* As a client */

/* Sessions are copied in and out, since OpenSSL marks one as spent when a connection is done. */
static int remember_session(SSL *ssl, SSL_SESSION *session) {
    struct tls_context *context = SSL_CTX_get_app_data(SSL_get_SSL_CTX(ssl));
    SSL_SESSION *copy = SSL_SESSION_dup(session);
    pthread_mutex_lock(&context->lock);
    SSL_SESSION *old = context->resumable;
    context->resumable = copy;
    pthread_mutex_unlock(&context->lock);
    SSL_SESSION_free(old);
    return 0;
}

static void resume_session(struct tls_context *context, SSL *ssl) {
    pthread_mutex_lock(&context->lock);
    SSL_SESSION *copy = context->resumable ? SSL_SESSION_dup(context->resumable) : NULL;
    pthread_mutex_unlock(&context->lock);
    if (copy)
        SSL_set_session(ssl, copy);
    SSL_SESSION_free(copy);
}

/* A final dot is for the resolver: neither SNI nor a certificate has one. */
static char *copy_upstream_name(const struct settings *settings) {
    const char *name =
        settings->upstream_name ? settings->upstream_name : settings->upstream.place.host;
    size_t length = strlen(name);
    return strndup(name, length > 1 && name[length - 1] == '.' ? length - 1 : length);
}

static bool set_up_upstream(struct tls_context *context, const struct settings *settings,
                            struct buffer *error) {
    SSL_CTX *openssl = context->identities[0].holder;
    context->upstream_name = copy_upstream_name(settings);
    if (!context->upstream_name) {
        buffer_print(error, "cannot set up TLS: out of memory");
        return false;
    }
    SSL_CTX_set_app_data(openssl, context);
    SSL_CTX_set_session_cache_mode(openssl, SSL_SESS_CACHE_CLIENT | SSL_SESS_CACHE_NO_INTERNAL);
    SSL_CTX_sess_set_new_cb(openssl, remember_session);
    SSL_CTX_set_alpn_protos(openssl, ALPN_HTTP_1_1.data, (unsigned)ALPN_HTTP_1_1.length);
    SSL_CTX_set_verify(openssl, settings->upstream_verify ? SSL_VERIFY_PEER : SSL_VERIFY_NONE,
                       NULL);
    /* So that upstream-ca may name an intermediate, or the server's own certificate. */
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(openssl), X509_V_FLAG_PARTIAL_CHAIN);

    struct tls_file authorities = {"upstream-ca", settings->upstream_ca};
    if (authorities.path && !tls_load_authorities(openssl, authorities, error))
        return false;
    if (!authorities.path && settings->upstream_verify)
        tls_load_system_authorities(openssl);
    context->identities[0].path = settings->upstream_cert;
    return !settings->upstream_cert ||
           tls_load_identity(openssl, (struct tls_file){"upstream-cert", settings->upstream_cert},
                             (struct tls_file){"upstream-key", settings->upstream_key}, error);
}

struct tls_context *tls_context_for_upstream(const struct settings *settings,
                                             struct buffer *error) {
    struct tls_context *context = new_context(settings, 1, error);
    if (!context || set_up_upstream(context, settings, error))
        return context;
    tls_context_free(context);
    return NULL;
}

/* An address is checked against the certificate too, but SNI has no place for one. */
static bool expect_name(SSL *ssl, const char *name) {
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), name) == 1)
        return true;
    SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return SSL_set1_host(ssl, name) == 1 && SSL_set_tlsext_host_name(ssl, name) == 1;
}

SSL *tls_context_new_connection(struct tls_context *context) {
    SSL *ssl = SSL_new(context->identities[0].holder);
    if (!ssl)
        return NULL;
    if (!context->upstream_name) {
        SSL_set_accept_state(ssl);
        return ssl;
    }
    SSL_set_connect_state(ssl);
    resume_session(context, ssl);
    if (expect_name(ssl, context->upstream_name))
        return ssl;
    SSL_free(ssl);
    return NULL;
}
