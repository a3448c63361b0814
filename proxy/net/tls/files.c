#include "net/tls/files.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <sys/stat.h>
#include <unistd.h>

static bool refuse(struct tls_file file, const char *why, struct buffer *error) {
    buffer_print(error, "%s %s: %s", file.option, file.path, why);
    ERR_clear_error();
    return false;
}

static bool is_readable(struct tls_file file, struct buffer *error) {
    return access(file.path, R_OK) == 0 || refuse(file, strerror(errno), error);
}

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool is_readable_file(struct tls_file file, struct buffer *error) {
    return is_folder(file.path) ? refuse(file, strerror(EISDIR), error) : is_readable(file, error);
}

/* Keeps OpenSSL from asking the terminal. */
/* NOLINTNEXTLINE(readability-non-const-parameter): OpenSSL gives the type. */
static int note_passphrase_wanted(char *space, int size, int writing, void *wanted) {
    (void)space, (void)size, (void)writing;
    *(bool *)wanted = true;
    return -1;
}

static EVP_PKEY *read_key(struct tls_file file, struct buffer *error) {
    if (!is_readable_file(file, error))
        return NULL;
    bool encrypted = false;
    BIO *source = BIO_new_file(file.path, "r");
    EVP_PKEY *key =
        source ? PEM_read_bio_PrivateKey(source, NULL, note_passphrase_wanted, &encrypted) : NULL;
    BIO_free(source);
    if (!key)
        refuse(file, encrypted ? "the key needs a passphrase" : "it holds no PEM private key",
               error);
    return key;
}

static bool load_chain(SSL_CTX *openssl, struct tls_file file, struct buffer *error) {
    if (!is_readable_file(file, error))
        return false;
    if (SSL_CTX_use_certificate_chain_file(openssl, file.path) == 1)
        return true;
    /* The TLS library's own reasons, such as a key that is too small, are worth repeating. */
    unsigned long first = ERR_peek_error();
    const char *reason = ERR_GET_LIB(first) == ERR_LIB_SSL ? ERR_reason_error_string(first) : NULL;
    if (!reason && SSL_CTX_get0_certificate(openssl))
        reason = "a certificate after the first is damaged";
    return refuse(file, reason ? reason : "it holds no valid PEM certificate", error);
}

bool tls_load_identity(SSL_CTX *openssl, struct tls_file certificate, struct tls_file key,
                       struct buffer *error) {
    if (!load_chain(openssl, certificate, error))
        return false;
    EVP_PKEY *secret = read_key(key.path ? key : certificate, error);
    if (!secret) {
        if (!key.path)
            buffer_print(error, ", and %s is not set", key.option);
        return false;
    }
    bool matches = X509_check_private_key(SSL_CTX_get0_certificate(openssl), secret) == 1 &&
                   SSL_CTX_use_PrivateKey(openssl, secret) == 1;
    EVP_PKEY_free(secret);
    if (!matches) {
        refuse(key.path ? key : certificate, "the key does not match the certificate", error);
        buffer_print(error, " in %s", certificate.path);
    }
    return matches;
}

/* OpenSSL parses a certificate's extensions at its first use. If memory were short just then, it
 * would take the certificate for invalid from there on. */
static void parse_authorities(SSL_CTX *openssl) {
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(SSL_CTX_get_cert_store(openssl));
    for (int i = 0; i < sk_X509_OBJECT_num(objects); i++) {
        X509 *certificate = X509_OBJECT_get0_X509(sk_X509_OBJECT_value(objects, i));
        if (certificate)
            X509_check_purpose(certificate, -1, 0);
    }
    ERR_clear_error();
}

void tls_load_system_authorities(SSL_CTX *openssl) {
    SSL_CTX_set_default_verify_paths(openssl);
    parse_authorities(openssl);
}

bool tls_load_authorities(SSL_CTX *openssl, struct tls_file authorities, struct buffer *error) {
    if (!is_readable(authorities, error))
        return false;
    bool folder = is_folder(authorities.path);
    if (SSL_CTX_load_verify_locations(openssl, folder ? NULL : authorities.path,
                                      folder ? authorities.path : NULL) != 1)
        return refuse(authorities, "it holds no valid PEM certificate", error);
    parse_authorities(openssl);
    return true;
}
