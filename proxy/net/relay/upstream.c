/* The way to a route's upstream: its address, the dial, a PROXY header, and TLS. */
#include "net/clock.h"
#include "net/relay/state.h"
#include "net/sockets.h"

static const char SAME_ADDRESS[] = "upstream and listen are the same address";

void upstream_disconnect(struct relay *relay) {
    dial_cancel(relay->dial);
    relay->dial = NULL;
    loop_guard_remove(&relay->worker->commons->loops, relay->outbound);
    relay->outbound = NULL;
    wire_close(&relay->upstream.wire);
    buffer_release(&relay->upstream.unread);
    relay->upstream.flow = FLOW_DRAINED;
}

const char *upstream_text(const struct relay *relay, char text[IP_TEXT_SIZE]) {
    const struct upstream *upstream = &relay->settings->upstream;
    const union ip_address *destination = &relay->endpoints.destination;
    bool found = upstream->original && destination->any.sa_family != AF_UNSPEC;
    return found ? ip_address_text(destination, text) : upstream->place.text;
}

void upstream_check_ready(struct relay *relay) {
    if (wire_is_ready(&relay->upstream.wire))
        http_forward(relay);
}

/* Whether a connection along this route could arrive at one of our own ports. */
static bool may_loop(const struct relay *relay) {
    const struct upstream *upstream = &relay->settings->upstream;
    uint16_t port = upstream->place.port;
    return upstream->original || (port != 0 && port == relay->listener->settings->listen.port);
}

static void send_proxy_header(struct relay *relay) {
    if (relay->endpoints.destination.any.sa_family == AF_UNSPEC)
        relay->endpoints.destination = socket_local_address(relay->client.wire.fd);
    proxy_header_write(relay->settings->upstream_proxy_protocol, &relay->endpoints,
                       &relay->worker->out);
    leg_flush_out(&relay->upstream);
}

static void greet(struct relay *relay) {
    struct wire *wire = &relay->upstream.wire;
    if (may_loop(relay)) {
        struct endpoints own = {socket_local_address(wire->fd), socket_peer_address(wire->fd)};
        relay->outbound = loop_guard_add(&relay->worker->commons->loops, &own, relay->route);
    }
    if (relay->settings->upstream_proxy_protocol != PROXY_PROTOCOL_OFF)
        send_proxy_header(relay);
    if (relay->failed)
        return;
    if (relay->route->tls)
        wire_start_tls(wire, relay->route->tls, (struct bytes){0});
    upstream_check_ready(relay);
}

static void on_dialled(void *owner, struct dial_result result) {
    struct relay *relay = owner;
    relay->dial = NULL;
    if (result.failure)
        relay_fail(relay, result.failure, &relay->upstream, result.fault);
    else if (!leg_open(&relay->upstream, result.fd))
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
    else
        greet(relay);
    relay_settle(relay);
}

/* Finds the place of `upstream = original`. Returns why the connection would loop, or NULL. */
static const char *trace_client(struct relay *relay, struct place *place) {
    int fd = relay->client.wire.fd;
    struct endpoints came = {socket_peer_address(fd), socket_local_address(fd)};
    bool original = relay->settings->upstream.original;
    if (original) {
        if (!socket_original_destination(fd, &came.destination))
            return "upstream is `original`, and this connection was not redirected";
        relay->endpoints.destination = came.destination;
        *place = (struct place){PLACE_IP, .port = ip_address_port(&came.destination),
                                .ip = came.destination};
    }
    if (!loop_guard_knows(&relay->worker->commons->loops, &came, relay->route))
        return NULL;
    return original ? "the firewall redirects the proxy's own connections too" : SAME_ADDRESS;
}

/* Connections to a Unix socket have no endpoints for the loop guard to tell them apart by. */
static bool loops_through_unix_socket(const struct relay *relay) {
    const struct place *from = &relay->listener->settings->listen;
    const struct place *to = &relay->settings->upstream.place;
    return from->kind == PLACE_UNIX && to->kind == PLACE_UNIX &&
           strcmp(from->host, to->host) == 0 && socket_peer_is_self(relay->client.wire.fd);
}

void upstream_connect(struct relay *relay) {
    struct place place = relay->settings->upstream.place;
    const char *loop = may_loop(relay) ? trace_client(relay, &place) : NULL;
    if (loops_through_unix_socket(relay))
        loop = SAME_ADDRESS;
    if (loop) {
        relay_fail(relay, FAILURE_LOOP, NULL, loop);
        return;
    }
    struct dial_order order = {
        .base = relay->worker->wires.base,
        .resolver = relay->worker->resolver,
        .name_server = &relay->generation->config->process.resolver,
        .place = &place,
        .done = on_dialled,
        .owner = relay,
    };
    relay->phase = PHASE_DIALLING;
    relay->waiting_since = clock_now();
    relay->dial = dial_start(&order);
    if (!relay->dial)
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
}
