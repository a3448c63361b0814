#include "observe/page/gate.h"

#include "config/address.h"
#include "config/scan.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

static bool is_beyond_dns(const char *authority) {
    struct bytes rest = bytes_of(authority ? authority : "");
    bool bracketed = take_prefix(&rest, "[");
    struct bytes host = bytes_take_until(&rest, bracketed ? ']' : ':');
    union ip_address address;
    return bytes_match(host, "localhost") || ip_address_parse(host, &address);
}

/* A browser leaves Origin out of a plain GET, but then says where it came from in Sec-Fetch-Site.
 * The scheme may be https, behind a proxy that adds TLS. */
static bool is_from_another_site(const struct caller *caller) {
    const char *site = caller->fetch_site;
    if (site && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0)
        return true;
    if (!caller->origin)
        return false;
    struct bytes origin = bytes_of(caller->origin);
    bool is_web = take_prefix(&origin, "http://") || take_prefix(&origin, "https://");
    return !is_web || !caller->host || !bytes_match(origin, caller->host);
}

/* Digests are compared, so that the time taken tells nothing of the length either. */
static bool bears(const char *authorization, const char *token) {
    struct bytes shown = bytes_of(authorization ? authorization : "");
    if (!take_prefix(&shown, "Bearer "))
        return false;
    shown = bytes_trim(shown);
    uint8_t theirs[SHA256_DIGEST_LENGTH];
    uint8_t ours[SHA256_DIGEST_LENGTH];
    return SHA256(shown.data, shown.length, theirs) &&
           SHA256((const uint8_t *)token, strlen(token), ours) &&
           CRYPTO_memcmp(theirs, ours, sizeof ours) == 0;
}

enum verdict gate_judge(const struct gate *gate, const struct caller *caller) {
    if (!gate->token && gate->exposed)
        return VERDICT_UNGUARDED;
    /* With a token any name will do: a site that rebinds its own name does not have the token. */
    if (!gate->token && !is_beyond_dns(caller->host))
        return VERDICT_FOREIGN_HOST;
    if (is_from_another_site(caller))
        return VERDICT_FOREIGN_SITE;
    if (gate->token && !bears(caller->authorization, gate->token))
        return VERDICT_NO_TOKEN;
    return VERDICT_ADMITTED;
}

bool socket_is_exposed(int fd) {
    union ip_address address = {0};
    socklen_t size = sizeof address;
    if (getsockname(fd, &address.any, &size) != 0)
        return true;
    if (address.any.sa_family == AF_UNIX)
        return false;
    ip_address_unmap(&address);
    if (address.any.sa_family == AF_INET)
        return ntohl(address.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT != IN_LOOPBACKNET;
    return !IN6_IS_ADDR_LOOPBACK(&address.v6.sin6_addr);
}
