/* A worker's part in the page's list of connections. */
#include "net/clock.h"
#include "net/relay/state.h"

/* Traffic waits meanwhile, and this many take a few milliseconds. */
enum { VISITED_MAX = 10000 };

static struct leg_summary summarise_leg(const struct leg *leg) {
    return (struct leg_summary){leg->extensions ? leg->extensions : "", leg->wire.tls != NULL,
                                leg->wire.bytes_in + leg->wire.bytes_out};
}

static struct connection_summary summarise(const struct relay *relay, uint64_t now) {
    const struct pipe *up = &relay->client.pipe;
    const struct pipe *down = &relay->upstream.pipe;
    bool tunnelled = up->state == PIPE_VERBATIM || down->state == PIPE_VERBATIM;
    return (struct connection_summary){
        .conn = relay->id,
        .age = now - relay->started_at,
        .client = &relay->endpoints.source,
        .route = relay->route->name,
        .path = relay->path ? relay->path : "",
        .settings = relay->settings,
        .tunnelled = tunnelled,
        .decoded = !tunnelled || (up->observer && down->observer),
        .messages = up->messages + down->messages,
        .plain_bytes = up->plain_bytes + down->plain_bytes,
        .legs = {summarise_leg(&relay->client), summarise_leg(&relay->upstream)},
    };
}

void relays_take_census(struct worker *worker, struct census *census) {
    uint64_t now = clock_now();
    size_t visited = 0;
    census->next_worker(census);
    const struct relay *relay = TAILQ_LAST(&worker->relays, relay_list);
    for (; relay && visited < VISITED_MAX; relay = TAILQ_PREV(relay, relay_list, link)) {
        visited++;
        if (relay->phase == PHASE_WEBSOCKET) {
            struct connection_summary summary = summarise(relay, now);
            census->count(census, &summary);
        }
    }
    if (relay)
        census->unvisited += worker->relay_count - visited;
}
