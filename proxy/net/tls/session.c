#include "net/tls/session.h"

#include <openssl/err.h>

static int read_incoming(BIO *bio, char *space, size_t size, size_t *length) {
    struct tls_shared *shared = BIO_get_data(bio);
    struct bytes taken = bytes_take(&shared->incoming, size);
    *length = taken.length;
    BIO_clear_retry_flags(bio);
    if (taken.length == 0) {
        BIO_set_retry_read(bio);
        return 0;
    }
    memcpy(space, taken.data, taken.length);
    return 1;
}

static int write_outgoing(BIO *bio, const char *data, size_t size, size_t *length) {
    struct tls_shared *shared = BIO_get_data(bio);
    BIO_clear_retry_flags(bio);
    buffer_append(&shared->outgoing, (struct bytes){(const uint8_t *)data, size});
    *length = size;
    return !shared->outgoing.failed;
}

static long control(BIO *bio, int command, long number, void *pointer) {
    (void)bio, (void)number, (void)pointer;
    return command == BIO_CTRL_FLUSH;
}

bool tls_shared_init(struct tls_shared *shared) {
    shared->method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "wspress");
    return shared->method && BIO_meth_set_read_ex(shared->method, read_incoming) &&
           BIO_meth_set_write_ex(shared->method, write_outgoing) &&
           BIO_meth_set_ctrl(shared->method, control);
}

void tls_shared_release(struct tls_shared *shared) {
    BIO_meth_free(shared->method);
    buffer_release(&shared->plain);
    buffer_release(&shared->outgoing);
}

/* OpenSSL declines to renegotiate with a warning, and goes on. A peer that kept asking and never
 * read would make those pile up without bound, so the first one ends the session. */
static void notice_alert(const SSL *session, int event, int alert) {
    struct tls_shared *shared = BIO_get_data(SSL_get_rbio(session));
    if (event == SSL_CB_WRITE_ALERT && (alert & 0xff) == SSL_AD_NO_RENEGOTIATION)
        shared->renegotiation_asked = true;
}

SSL *tls_session_new(struct tls_context *context, struct tls_shared *shared) {
    SSL *session = tls_context_new_connection(context);
    BIO *bio = session ? BIO_new(shared->method) : NULL;
    if (!bio) {
        SSL_free(session);
        ERR_clear_error();
        return NULL;
    }
    BIO_set_data(bio, shared);
    BIO_set_init(bio, 1);
    SSL_set_bio(session, bio, bio);
    SSL_set_info_callback(session, notice_alert);
    return session;
}

void tls_session_log_secret(const SSL *session, const char *line) {
    const struct tls_shared *shared = BIO_get_data(SSL_get_rbio(session));
    if (shared->key_log)
        key_log_add(shared->key_log, line);
}

static const char *take_fault(const SSL *session) {
    unsigned long error = ERR_peek_last_error();
    ERR_clear_error();
    if (ERR_GET_REASON(error) == SSL_R_CERTIFICATE_VERIFY_FAILED)
        return X509_verify_cert_error_string(SSL_get_verify_result(session));
    if (ERR_GET_REASON(error) == SSL_R_WRONG_VERSION_NUMBER)
        return "the peer does not speak TLS";
    const char *reason = ERR_reason_error_string(error);
    return reason ? reason : "an unnamed error";
}

enum tls_status tls_session_read(SSL *session, struct bytes records, const char **fault) {
    struct tls_shared *shared = BIO_get_data(SSL_get_rbio(session));
    shared->incoming = records;
    shared->renegotiation_asked = false;
    int error = SSL_ERROR_NONE;
    do {
        uint8_t *space = buffer_reserve(&shared->plain, SSL3_RT_MAX_PLAIN_LENGTH);
        if (!space) {
            *fault = "out of memory";
            return TLS_FAILED;
        }
        /* There is room for a whole record, so none is left half read. */
        int length = SSL_read(session, space, SSL3_RT_MAX_PLAIN_LENGTH);
        if (length > 0)
            shared->plain.length += (size_t)length;
        else
            error = SSL_get_error(session, length);
    } while (error == SSL_ERROR_NONE && shared->incoming.length > 0);
    shared->incoming = (struct bytes){0};

    if (shared->renegotiation_asked) {
        ERR_clear_error();
        *fault = "it asked to renegotiate";
        return TLS_FAILED;
    }
    if (error == SSL_ERROR_NONE || error == SSL_ERROR_WANT_READ)
        return TLS_OPEN;
    if (error == SSL_ERROR_ZERO_RETURN)
        return TLS_CLOSED_BY_PEER;
    *fault = take_fault(session);
    return TLS_FAILED;
}

bool tls_session_write(SSL *session, struct bytes plain) {
    size_t written;
    if (SSL_write_ex(session, plain.data, plain.length, &written) == 1)
        return true;
    ERR_clear_error();
    return false;
}

void tls_session_close(SSL *session) {
    if (!SSL_is_init_finished(session) || (SSL_get_shutdown(session) & SSL_SENT_SHUTDOWN))
        return;
    SSL_shutdown(session);
    ERR_clear_error();
}
