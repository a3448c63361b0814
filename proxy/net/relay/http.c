/* A relay while it speaks HTTP: routing, forwarding, and the switch of protocols. */
#include "config/target.h"
#include "net/clock.h"
#include "net/relay/state.h"

#include <stdlib.h>

bool http_start(struct relay *relay) {
    relay->exchange = calloc(1, sizeof *relay->exchange);
    if (relay->exchange)
        relay->exchange->max_head = relay->listener->settings->max_head;
    return relay->exchange != NULL;
}

void http_release(struct relay *relay) {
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

/* The nearest address in X-Forwarded-For that is not itself a trusted proxy, or else the first. */
static struct bytes forwarded_client(const struct head *head,
                                     const struct trusted_proxies *trusted) {
    struct bytes client = {0};
    struct bytes list;
    for (struct bytes rest = head_fields(head); head_next_value(&rest, "X-Forwarded-For", &list);) {
        while (list.length > 0) {
            struct bytes hop = bytes_trim(bytes_take_until(&list, ','));
            union ip_address address;
            if (client.length == 0 || !ip_address_parse(hop, &address) ||
                !trusted_proxies_contain(trusted, &address))
                client = hop;
        }
    }
    return client;
}

void http_forward(struct relay *relay) {
    const struct settings *settings = relay->settings;
    const struct trusted_proxies *trusted = &relay->listener->settings->trusted_proxies;
    const union ip_address *client = &relay->endpoints.source;
    char address[IP_TEXT_SIZE];
    struct origin origin = {
        .address = client->any.sa_family == AF_UNIX ? NULL : ip_address_host(client, address),
        .tls = relay->client.wire.tls != NULL,
        .trusted = trusted_proxies_contain(trusted, client),
    };
    struct policy policy = settings->policy;
    policy.dictionaries = &relay->route->dictionaries;
    policy.always_compress = settings->tuning.always_compress;
    if (!budget_allows_compression(relay->worker))
        policy.client_codecs.count = policy.upstream_codecs.count = 0;
    struct forwarding forwarding = {
        .policy = &policy,
        .base_path = settings->upstream.path,
        .host = host_for_upstream(settings),
        .origin = settings->forwarded_headers ? &origin : NULL,
    };
    relay->phase = PHASE_HTTP;
    relay->waiting_since = clock_now();
    exchange_forward(relay->exchange, &forwarding, &relay->worker->out);
    watch_request(relay, buffer_bytes(&relay->worker->out));
    leg_flush_out(&relay->upstream);
    leg_wake(&relay->client);
}

static void set_route(struct relay *relay, const struct route *route) {
    upstream_disconnect(relay);
    watch_end(relay);
    relay->route = route;
    relay->settings = route ? route->settings : relay->listener->settings;
    tally_move(relay);
}

static bool demands_certificate(const struct listener *listener) {
    const struct settings *settings = listener->settings;
    return settings->tls_client_ca && settings->tls_client_auth == CLIENT_AUTH_REQUIRED;
}

static bool admit_alike(const struct listener *a, const struct listener *b) {
    return !a->tls == !b->tls && demands_certificate(a) == demands_certificate(b);
}

/* A balancer may keep a connection for days, so each request is routed by the newest rules. */
static void follow_reload(struct relay *relay) {
    struct generation *newest = relay->worker->generation;
    struct generation *old = relay->generation;
    const struct listener *listener =
        newest == old ? NULL : generation_successor(newest, relay->listener);
    /* One that was let in under other terms stays under those. */
    if (!listener || !admit_alike(listener, relay->listener))
        return;
    relay->generation = generation_hold(newest);
    relay->listener = listener;
    set_route(relay, NULL);
    generation_release(old);
}

/* They may stand in a query, in a fragment, or before the host of a whole URL. */
static struct bytes without_credentials(struct bytes target) {
    target_take_authority(&target, (struct bytes){0});
    struct bytes path = bytes_take_until(&target, '?');
    return bytes_take_until(&path, '#');
}

/* Returns why the request may not go on, if there is a reason. */
static enum failure admit_request(struct relay *relay) {
    const struct trusted_proxies *trusted = &relay->listener->settings->trusted_proxies;
    struct bytes named = {0};
    if (trusted_proxies_contain(trusted, &relay->endpoints.source))
        named = forwarded_client(&relay->exchange->request.head, trusted);
    free(relay->forwarded_for);
    relay->forwarded_for = copy_for_log(named);
    if (relay->refusal)
        return relay->refusal;
    if (relay->requests == 1 && !budget_allows_connection(relay->worker))
        return FAILURE_MEMORY_LIMIT;
    return quota_count_request(relay, named);
}

/* One client connection keeps one upstream connection, as NTLM needs, while its route stays. */
static void route_request(struct relay *relay) {
    const struct request *request = &relay->exchange->request;
    free(relay->path);
    relay->path = copy_for_log(without_credentials(request->target));
    relay->requests++;
    follow_reload(relay);

    struct buffer *scratch = &relay->worker->out;
    const struct route *route = generation_route(relay->generation, relay->listener, request->host,
                                                 request->target, scratch);
    bool had_memory = !scratch->failed;
    buffer_clear(scratch);
    relay->upstream_reused = route && route == relay->route;
    if (route != relay->route)
        set_route(relay, route);
    counter_add(&relay->tally->requests, 1);
    enum failure refusal = had_memory ? admit_request(relay) : FAILURE_NO_MEMORY;
    if (refusal)
        relay_fail(relay, refusal, NULL, NULL);
    else if (!route)
        relay_fail(relay, FAILURE_NO_ROUTE, &relay->client, NULL);
    else if (relay->upstream_reused)
        http_forward(relay);
    else
        upstream_connect(relay);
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
        .from_quirks = source->quirks,
        .to_quirks = sink->quirks,
    };
    pipe_init(&from->pipe, relay->worker->pipes, &relay->settings->tuning, &plan);
    from->extensions = copy_for_log(buffer_bytes(answer));
}

static void open_websocket(struct relay *relay) {
    const struct plan *plan = &relay->exchange->plan;
    start_pipe(&relay->client, &plan->client, &plan->upstream, &plan->client_answer);
    start_pipe(&relay->upstream, &plan->upstream, &plan->client, &plan->upstream_answer);
    tally_agreement(relay, plan);
    watch_opening(relay);
    relay->pinged_at = clock_now();
}

static void switch_protocols(struct relay *relay, enum phase phase) {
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
        quota_end_request(relay);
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
    from->heard_at = clock_now();
    if (from_client && relay->requests > 0 && exchange_is_idle(exchange))
        relay->waiting_since = clock_now();
    int step = (from_client ? exchange_from_client : exchange_from_upstream)(exchange, in,
                                                                             &relay->worker->out);
    if (!from_client)
        relay->status = exchange->status;
    /* Before the 101 leaves, so that whoever has it finds the connection on the admin port. */
    if (step == STEP_WEBSOCKET && !relay->worker->out.failed)
        open_websocket(relay);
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
    if (relay->phase == PHASE_DIALLING)
        upstream_disconnect(relay);
    bool expects_tls =
        relay->phase == PHASE_GREETING && relay->listener->tls && failure != FAILURE_PLAIN_ON_TLS;
    if (relay->exchange && wire_is_ready(&relay->client.wire) && !expects_tls) {
        relay->exchange->fault = fault;
        exchange_refuse(relay->exchange, failure, out);
    }
    if (out->length > 0)
        relay->status = failure_info(failure)->http_status;
    leg_flush_out(&relay->client);
    http_release(relay);
    relay->phase = PHASE_LINGER;
}

/* Whether the upstream would wrong the client by closing now. */
static bool is_owed_more(const struct relay *relay) {
    const struct exchange *exchange = relay->exchange;
    if (exchange->response_state == RESPONSE_BODY)
        return !body_runs_to_close(&exchange->response_body);
    /* When a server closes a kept connection just as a request sets out, a client that sees the
     * same happen tries again. It would not after a 502. */
    bool raced = relay->upstream_reused && exchange->response.text.length == 0;
    return exchange->response_state == RESPONSE_HEAD && !raced;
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
    /* A server that is passed the client's end may well give up. That is not its failure. */
    bool abandoned = relay->ending.cause == &relay->client;
    relay_fail(relay, !abandoned && is_owed_more(relay) ? FAILURE_NO_RESPONSE : FAILURE_NONE, leg,
               NULL);
}
