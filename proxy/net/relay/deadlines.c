/* A relay's time limits. They are derived from its state and share one timer, which traffic never
 * moves: when it runs early, it is set again. */
#include "net/clock.h"
#include "net/relay/state.h"

enum {
    /* For a Close that may never be answered, when something else is waiting on the answer. */
    GRACE_MILLISECONDS = 1000,
    /* A peer that has only finished sending looks like one that has left, so its wait needs a
     * limit even without idle-timeout. Most balancers allow a response this long. */
    HALF_OPEN_MILLISECONDS = 60000,
};

enum limit {
    LIMIT_REQUEST,
    LIMIT_CONNECT,
    LIMIT_RESPONSE,
    LIMIT_IDLE,
    LIMIT_REST_CLIENT,
    LIMIT_REST_UPSTREAM,
    LIMIT_PING,
    LIMIT_DRAIN,
    LIMIT_FAREWELL,
    LIMIT_CULPRIT,
    LIMIT_CLOSE,
};

struct deadline {
    uint64_t at;
    enum limit limit;
};

/* A `duration` of 0 is "off". */
static void consider(struct deadline *next, enum limit limit, uint64_t since, uint64_t duration) {
    if (duration > 0 && since + duration < next->at)
        *next = (struct deadline){since + duration, limit};
}

static void consider_http(const struct relay *relay, struct deadline *next) {
    const struct exchange *exchange = relay->exchange;
    uint64_t since = relay->waiting_since;
    uint64_t handshake_timeout = relay->listener->settings->handshake_timeout;
    if (relay->phase == PHASE_DIALLING)
        consider(next, LIMIT_CONNECT, since, relay->settings->connect_timeout);
    else if (exchange->request_state == REQUEST_HEAD &&
             (relay->requests == 0 || !exchange_is_idle(exchange)))
        consider(next, LIMIT_REQUEST, since, handshake_timeout);
    else if (exchange->request.websocket && exchange->response_state == RESPONSE_HEAD)
        /* Only for a WebSocket: any other response may take its time, as a long poll does. */
        consider(next, LIMIT_RESPONSE, since, handshake_timeout);
}

/* Whether a peer has finished sending, in a protocol that lets it go on listening. */
static bool is_half_open(const struct relay *relay) {
    const struct exchange *exchange = relay->exchange;
    if (relay->client.wire.output == OUTPUT_BROKEN || relay->upstream.wire.output == OUTPUT_BROKEN)
        return false;
    if (relay->phase == PHASE_TUNNEL)
        return true;
    return exchange && !exchange->request.websocket &&
           (exchange->request_state == REQUEST_READ || exchange->request_state == REQUEST_SENT);
}

/* How long a relay that has begun to end may stand still. */
static uint64_t closing_patience(const struct relay *relay) {
    const struct settings *settings = relay->settings;
    if (relay->drain_at != 0 || !is_half_open(relay))
        return settings->close_timeout;
    return settings->idle_timeout > 0 ? settings->idle_timeout : HALF_OPEN_MILLISECONDS;
}

static struct deadline next_deadline(const struct relay *relay) {
    const struct settings *settings = relay->settings;
    const struct leg *client = &relay->client;
    const struct leg *upstream = &relay->upstream;
    const struct ending *ending = &relay->ending;
    struct deadline next = {.at = NEVER};
    if (relay->exchange)
        consider_http(relay, &next);
    if (client->data_at != 0)
        consider(&next, LIMIT_REST_CLIENT, client->data_at, settings->idle_release);
    if (upstream->data_at != 0)
        consider(&next, LIMIT_REST_UPSTREAM, upstream->data_at, settings->idle_release);
    if (!ending->begun) {
        uint64_t heard_at =
            client->heard_at > upstream->heard_at ? client->heard_at : upstream->heard_at;
        consider(&next, LIMIT_IDLE, heard_at, settings->idle_timeout);
        if (relay->phase == PHASE_WEBSOCKET)
            consider(&next, LIMIT_PING, relay->pinged_at, settings->ping_interval);
        if (relay->drain_at != 0)
            consider(&next, LIMIT_DRAIN, 0,
                     relay->drain_at > clock_now() ? relay->drain_at : relay->drain_force_at);
        return next;
    }
    if (ending->failure == FAILURE_SHUTDOWN && !relay->failed)
        consider(&next, LIMIT_FAREWELL, relay->drain_at,
                 size_min(GRACE_MILLISECONDS, settings->close_timeout / 2));
    if (relay->failed && ending->cause && ending->cause->owes_close)
        consider(&next, LIMIT_CULPRIT, ending->moved_at, GRACE_MILLISECONDS);
    consider(&next, LIMIT_CLOSE, ending->moved_at, closing_patience(relay));
    return next;
}

static void ping(struct leg *to) {
    struct buffer *out = &to->relay->worker->out;
    if (to->wire.output == OUTPUT_CLEAR)
        pipe_ping(&to->other->pipe, &to->pipe, out);
    leg_flush_out(to);
}

/* A slow reader holds its sender back for long spells, since the kernel takes more only once much
 * of its buffer is free. */
static void end_if_idle(struct relay *relay) {
    bool backed_up =
        relay->client.wire.output == OUTPUT_QUEUED || relay->upstream.wire.output == OUTPUT_QUEUED;
    if (backed_up && ending_has_moved(relay))
        relay->client.heard_at = clock_now();
    else
        relay_fail(relay, FAILURE_IDLE, NULL, NULL);
}

/* Returns false if the relay is to be freed. */
static bool expire(struct relay *relay, enum limit limit) {
    switch (limit) {
    case LIMIT_REQUEST:
        relay_fail(relay, FAILURE_REQUEST_TIMEOUT, &relay->client, greeting_unfinished(relay));
        break;
    case LIMIT_CONNECT:
        relay_fail(relay, FAILURE_CONNECT_TIMEOUT, &relay->upstream,
                   relay->upstream.wire.tls ? "the TLS handshake is not finished" : NULL);
        break;
    case LIMIT_RESPONSE:
        relay_fail(relay, FAILURE_RESPONSE_TIMEOUT, &relay->upstream, NULL);
        break;
    case LIMIT_IDLE:
        end_if_idle(relay);
        break;
    case LIMIT_REST_CLIENT:
        leg_rest(&relay->client);
        break;
    case LIMIT_REST_UPSTREAM:
        leg_rest(&relay->upstream);
        break;
    case LIMIT_PING:
        relay->pinged_at = clock_now();
        ping(&relay->client);
        ping(&relay->upstream);
        break;
    case LIMIT_DRAIN: /* drain_advance sees to it */
        break;
    case LIMIT_FAREWELL:
        relay_fail(relay, FAILURE_SHUTDOWN, NULL, NULL);
        break;
    case LIMIT_CULPRIT:
        relay->ending.cause->owes_close = false;
        break;
    case LIMIT_CLOSE:
        /* A slow peer gets all that it is owed, for as long as it keeps taking it. */
        return ending_has_moved(relay);
    }
    return true;
}

static void on_timer(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct relay *relay = argument;
    relay->timer_at = NEVER;
    struct deadline next = next_deadline(relay);
    if (next.at > clock_now() || expire(relay, next.limit))
        relay_settle(relay);
    else
        relay_free(relay);
}

void deadlines_init(struct relay *relay) {
    relay->timer_at = NEVER;
    evtimer_assign(&relay->timer, relay->worker->wires.base, on_timer, relay);
}

bool deadlines_update(struct relay *relay) {
    uint64_t at = next_deadline(relay).at;
    if (at >= relay->timer_at)
        return true;
    uint64_t now = clock_now();
    relay->timer_at = at;
    return timer_start(&relay->timer, at > now ? at - now : 0);
}
