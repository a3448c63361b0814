/* A relay's part in the metrics. */
#include "net/relay/state.h"

static void publish(struct counter *counter, uint64_t *published, uint64_t total) {
    counter_add(counter, total - *published);
    *published = total;
}

static void publish_leg(struct leg *leg, struct leg_tally *tally) {
    struct published *published = &leg->published;
    publish(&tally->messages, &published->messages, leg->pipe.messages);
    publish(&tally->plain_bytes, &published->plain_bytes, leg->pipe.plain_bytes);
    publish(&tally->wire_bytes_in, &published->wire_bytes_in, leg->wire.bytes_in);
    publish(&tally->wire_bytes_out, &published->wire_bytes_out, leg->wire.bytes_out);
}

static void publish_legs(struct relay *relay) {
    publish_leg(&relay->client, &relay->tally->legs[LEG_CLIENT]);
    publish_leg(&relay->upstream, &relay->tally->legs[LEG_UPSTREAM]);
}

void tally_traffic(struct relay *relay) {
    /* What comes before the first request is counted with its route. */
    if (relay->route)
        publish_legs(relay);
}

void tally_move(struct relay *relay) {
    if (relay->tally)
        counter_add(&relay->tally->departures, 1);
    struct tally *tallies = relay->route ? relay->route->tallies : relay->generation->unrouted;
    relay->tally = &tallies[relay->worker->index];
    counter_add(&relay->tally->connections, 1);
}

void tally_agreement(struct relay *relay, const struct plan *plan) {
    const struct agreement *legs[LEG_COUNT] = {&plan->client, &plan->upstream};
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        size_t codec = plan->verbatim ? CODEC_TUNNELLED : legs[leg]->receive.kind;
        counter_add(&relay->tally->agreed[leg][codec], 1);
    }
}

void tally_end(struct relay *relay) {
    publish_legs(relay);
    counter_add(&relay->tally->closed[ending_outcome(relay)], 1);
    counter_add(&relay->tally->departures, 1);
}
