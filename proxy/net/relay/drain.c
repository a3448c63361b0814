/* Ending every relay of a worker, one by one, so that their clients do not all return at once. */
#include "net/clock.h"
#include "net/relay/state.h"

/* In percent of drain-timeout. The rest is for the last ones' closing handshakes. */
enum { SPREAD_OVER = 75, FORCE_AT = 85 };

void relays_drain(struct worker *worker, uint64_t timeout) {
    uint64_t now = clock_now();
    size_t workers = worker->commons->worker_count;
    size_t slots = worker->relay_count * workers;
    size_t slot = worker->index;
    for (struct relay *relay = TAILQ_FIRST(&worker->relays), *next; relay; relay = next) {
        next = TAILQ_NEXT(relay, link);
        /* HTTP has nothing to reconnect, so it ends as soon as it is between requests. */
        bool lasting = relay->phase == PHASE_WEBSOCKET || relay->phase == PHASE_TUNNEL;
        relay->drain_at = now + (lasting ? timeout * SPREAD_OVER / 100 * slot / slots : 0);
        relay->drain_force_at = now + timeout * FORCE_AT / 100;
        slot += workers;
        relay_settle(relay);
    }
}

static bool is_quiet(const struct relay *relay) {
    switch (relay->phase) {
    case PHASE_WEBSOCKET:
        return relay->upstream.flow == FLOW_DRAINED && pipe_between_messages(&relay->upstream.pipe);
    case PHASE_HTTP:
        /* One that has just been accepted is about to send a request, and gets its answer. */
        return relay->requests > 0 && exchange_is_idle(relay->exchange) &&
               relay->client.flow == FLOW_DRAINED;
    default:
        return relay->phase == PHASE_TUNNEL;
    }
}

void drain_advance(struct relay *relay) {
    uint64_t now = clock_now();
    if (relay->ending.begun || now < relay->drain_at)
        return;
    if (now < relay->drain_force_at && !is_quiet(relay))
        return;
    if (relay->phase != PHASE_WEBSOCKET || now >= relay->drain_force_at) {
        relay_fail(relay, FAILURE_SHUTDOWN, NULL, NULL);
        return;
    }
    /* The client is told first, and its answer goes on to the server as a relayed Close. So the
     * messages that it had already sent still arrive. */
    relay->drain_at = now;
    relay_begin_ending(relay, FAILURE_SHUTDOWN, NULL);
    leg_send_close(&relay->client, FAILURE_SHUTDOWN, NULL);
}
