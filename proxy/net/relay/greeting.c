/* What a client sends before HTTP: a PROXY header, and the start of TLS. */
#include "net/relay/state.h"

#include <ctype.h>

void greeting_start(struct relay *relay) {
    relay->awaits_proxy_header = relay->settings->proxy_protocol;
    relay->phase = relay->awaits_proxy_header || relay->listener->tls ? PHASE_GREETING : PHASE_HTTP;
}

const char *greeting_unfinished(const struct relay *relay) {
    if (relay->awaits_proxy_header)
        return "the PROXY header is not finished";
    bool ready = relay->phase != PHASE_GREETING && wire_is_ready(&relay->client.wire);
    return ready ? NULL : "the TLS handshake is not finished";
}

/* Returns a fault, or NULL. */
static const char *read_proxy_header(struct relay *relay, struct bytes *in) {
    const struct trusted_proxies *trusted = &relay->settings->trusted_proxies;
    if ((trusted->count > 0 || trusted->unix_peers) &&
        !trusted_proxies_contain(trusted, &relay->endpoints.source))
        return "the peer is not among trusted-proxies";

    struct buffer *gathered = &relay->greeting;
    size_t earlier = gathered->length;
    buffer_append(gathered, *in);
    struct endpoints named;
    int size = proxy_header_read(buffer_bytes(gathered), &named);
    if (size == PROXY_HEADER_INVALID || gathered->failed)
        return gathered->failed ? "out of memory" : "it is missing or malformed";
    if (size == 0)
        return NULL;

    bytes_take(in, (size_t)size - earlier);
    buffer_release(gathered);
    relay->awaits_proxy_header = false;
    if (named.source.any.sa_family != AF_UNSPEC) {
        ip_address_unmap(&named.source);
        ip_address_unmap(&named.destination);
        relay->endpoints = named;
    }
    quota_count_peer(relay);
    return NULL;
}

void greeting_consume(struct relay *relay, struct bytes *in) {
    const char *fault = relay->awaits_proxy_header ? read_proxy_header(relay, in) : NULL;
    if (fault)
        relay_fail(relay, FAILURE_PROXY_HEADER, &relay->client, fault);
    if (relay->failed || relay->awaits_proxy_header || in->length == 0)
        return;
    if (relay->listener->tls && isupper(*in->data)) {
        relay_fail(relay, FAILURE_PLAIN_ON_TLS, &relay->client, NULL);
        return;
    }
    relay->phase = PHASE_HTTP;
    if (relay->listener->tls)
        *in = wire_start_tls(&relay->client.wire, relay->listener->tls, *in);
}
