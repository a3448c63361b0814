/* A relay while it speaks HTTP: routing, dialling, and the switch of protocols. */
#include "net/clock.h"
#include "net/relay/state.h"

#include <stdlib.h>

enum { LOGGED_TEXT_MAX = 160 };

static char *copy_for_log(struct bytes text) {
    if (text.length == 0)
        return NULL;
    return strndup((const char *)text.data, size_min(text.length, LOGGED_TEXT_MAX));
}

bool http_start(struct relay *relay) {
    relay->exchange = calloc(1, sizeof *relay->exchange);
    if (relay->exchange)
        relay->exchange->max_head = relay->listener->settings.max_head;
    return relay->exchange != NULL;
}

void http_release(struct relay *relay) {
    dial_cancel(relay->dial);
    relay->dial = NULL;
    if (relay->exchange)
        exchange_release(relay->exchange);
    free(relay->exchange);
    relay->exchange = NULL;
}

/* Requests */

static const char *host_for_upstream(const struct settings *settings) {
    switch (settings->host.choice) {
    case HOST_AUTO:
        return settings->upstream.tls ? settings->upstream.authority : NULL;
    case HOST_UPSTREAM:
        return settings->upstream.authority;
    case HOST_LITERAL:
        return settings->host.literal;
    default:
        return NULL;
    }
}

static void forward_request(struct relay *relay) {
    const struct settings *settings = relay->settings;
    struct forwarding forwarding = {
        .policy = &settings->policy,
        .base_path = settings->upstream.path,
        .host = host_for_upstream(settings),
    };
    relay->phase = PHASE_HTTP;
    relay->waiting_since = clock_now();
    exchange_forward(relay->exchange, &forwarding, &relay->worker->out);
    leg_flush_out(&relay->upstream);
    leg_wake(&relay->client);
}

static void on_dialled(void *owner, struct dial_result result) {
    struct relay *relay = owner;
    relay->dial = NULL;
    if (result.failure)
        relay_fail(relay, result.failure, &relay->upstream, result.fault);
    else if (!leg_open(&relay->upstream, result.fd))
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
    else
        forward_request(relay);
    relay_settle(relay);
}

static void dial_upstream(struct relay *relay) {
    struct dial_order order = {
        .base = relay->worker->base,
        .resolver = relay->worker->resolver,
        .name_server = &relay->config->process.resolver,
        .place = &relay->settings->upstream.place,
        .done = on_dialled,
        .owner = relay,
    };
    wire_close(&relay->upstream.wire);
    buffer_release(&relay->upstream.unread);
    relay->upstream.flow = FLOW_DRAINED;
    relay->upstream_reused = false;
    relay->phase = PHASE_DIALLING;
    relay->waiting_since = clock_now();
    relay->dial = dial_start(&order);
    if (!relay->dial)
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
}

/* One client connection keeps one upstream connection, as NTLM needs, while its route stays. */
static void route_request(struct relay *relay) {
    const struct request *request = &relay->exchange->request;
    struct bytes target = request->target;
    free(relay->path);
    relay->path = copy_for_log(bytes_take_until(&target, '?')); /* a query may hold credentials */
    relay->requests++;

    const struct section *route =
        config_route(relay->config, relay->listener, request->host, request->target);
    if (!route) {
        relay_fail(relay, FAILURE_NO_ROUTE, &relay->client, NULL);
    } else if (route == relay->route) {
        relay->upstream_reused = true;
        forward_request(relay);
    } else {
        relay->route = route;
        relay->settings = &route->settings;
        dial_upstream(relay);
    }
}

/* The switch */

static void start_pipe(struct leg *from, const struct agreement *source,
                       const struct agreement *sink, const struct buffer *answer) {
    struct relay *relay = from->relay;
    struct pipe_plan plan = {
        .from_client = from == &relay->client,
        .verbatim = relay->exchange->plan.verbatim,
        .from = source->receive,
        .to = sink->send,
        .whole_compressed_only = sink->whole_compressed_only,
    };
    pipe_init(&from->pipe, relay->worker->pipes, &relay->settings->tuning, &plan);
    from->extensions = copy_for_log(buffer_bytes(answer));
}

static void switch_protocols(struct relay *relay, enum phase phase) {
    const struct plan *plan = &relay->exchange->plan;
    if (phase == PHASE_WEBSOCKET) {
        start_pipe(&relay->client, &plan->client, &plan->upstream, &plan->client_answer);
        start_pipe(&relay->upstream, &plan->upstream, &plan->client, &plan->upstream_answer);
    }
    http_release(relay);
    relay->phase = phase;
    leg_wake(&relay->client);
}

static void act_on(struct leg *from, int step) {
    struct relay *relay = from->relay;
    switch (step) {
    case STEP_DRAINED:
    case STEP_WAIT:
        break;
    case STEP_REQUEST:
        route_request(relay);
        break;
    case STEP_ANSWERED:
        leg_wake(&relay->client);
        break;
    case STEP_WEBSOCKET:
        switch_protocols(relay, PHASE_WEBSOCKET);
        break;
    case STEP_TUNNEL:
        switch_protocols(relay, PHASE_TUNNEL);
        break;
    default:
        relay_fail(relay, -step, step == -FAILURE_NO_MEMORY ? NULL : from, relay->exchange->fault);
    }
}

enum flow http_consume(struct leg *from, struct bytes *in) {
    struct relay *relay = from->relay;
    struct exchange *exchange = relay->exchange;
    bool from_client = from == &relay->client;
    if (from_client && relay->requests > 0 && exchange_is_idle(exchange))
        relay->waiting_since = clock_now();
    int step = (from_client ? exchange_from_client : exchange_from_upstream)(exchange, in,
                                                                             &relay->worker->out);
    if (!from_client)
        relay->status = exchange->status;
    leg_flush_out(from->other);
    if (!relay->failed)
        act_on(from, step);
    if (in->length == 0)
        return FLOW_DRAINED;
    bool waits = step == STEP_WAIT || relay->phase == PHASE_DIALLING;
    return waits && !relay->failed ? FLOW_WAITING : FLOW_MORE;
}

/* Endings */

void http_fail(struct relay *relay, enum failure failure, const char *fault) {
    struct buffer *out = &relay->worker->out;
    if (relay->exchange) {
        relay->exchange->fault = fault;
        exchange_refuse(relay->exchange, failure, out);
    }
    if (out->length > 0)
        relay->status = failure_info(failure)->http_status;
    leg_flush_out(&relay->client);
    http_release(relay);
    relay->phase = PHASE_LINGER;
}

void http_input_ended(struct leg *leg) {
    struct relay *relay = leg->relay;
    const struct exchange *exchange = relay->exchange;
    if (leg == &relay->client) {
        /* A client may finish sending and still read its response, so that goes on. */
        if (exchange->request_state == REQUEST_HEAD && !exchange_is_idle(exchange))
            relay_fail(relay, FAILURE_BAD_REQUEST, leg, "it ends in the middle of its head");
        return;
    }
    /* When a server closes a kept connection just as a request sets out, a client that sees the
     * same happen tries again. It would not after a 502. */
    bool raced = relay->upstream_reused && exchange->response.text.length == 0;
    bool unanswered = exchange->response_state == RESPONSE_HEAD && !raced;
    relay_fail(relay, unanswered ? FAILURE_NO_RESPONSE : FAILURE_NONE, leg, NULL);
}
