/* max-connections-per-address. A peer counts from the moment that its address is known, so that
 * silent connections count too. A trusted proxy does not count, but the clients that it names do.
 */
#include "net/relay/state.h"

static enum failure count(struct relay *relay, union ip_address client) {
    const struct settings *settings = relay->listener->settings;
    if (settings->max_connections_per_address == 0 || client.any.sa_family == AF_UNIX ||
        trusted_proxies_contain(&settings->trusted_proxies, &client))
        return FAILURE_NONE;
    ip_address_unmap(&client);
    if (client.any.sa_family == AF_INET6)
        client = ip_address_prefix(client, (unsigned)settings->ipv6_prefix_bits);
    return headcount_join(&relay->worker->commons->headcount, &client,
                          (size_t)settings->max_connections_per_address, &relay->party);
}

void quota_count_peer(struct relay *relay) {
    if (relay->refusal)
        return;
    relay->refusal = count(relay, relay->endpoints.source);
    if (!relay->refusal)
        return;
    /* While it awaits its answer, it must not keep a place from anyone else. */
    struct commons *commons = relay->worker->commons;
    bool may_wait = atomic_fetch_add(&commons->refusing, 1) < REFUSALS_MAX;
    atomic_fetch_sub(&commons->admitted, 1);
    if (may_wait)
        return;
    wire_close(&relay->client.wire);
    relay_fail(relay, relay->refusal, NULL, NULL);
}

/* Some balancers add the client's port. */
static bool parse_hop(struct bytes hop, union ip_address *address) {
    if (ip_address_parse(hop, address))
        return true;
    bool bracketed = bytes_start_with(hop, "[");
    bytes_take(&hop, bracketed);
    return ip_address_parse(bytes_take_until(&hop, bracketed ? ']' : ':'), address);
}

enum failure quota_count_request(struct relay *relay, struct bytes named) {
    union ip_address client;
    if (relay->party || !parse_hop(named, &client))
        return FAILURE_NONE;
    relay->counts_by_request = true;
    return count(relay, client);
}

void quota_end_request(struct relay *relay) {
    if (relay->counts_by_request)
        quota_release(relay);
}

void quota_release(struct relay *relay) {
    headcount_leave(&relay->worker->commons->headcount, relay->party);
    relay->party = NULL;
}
