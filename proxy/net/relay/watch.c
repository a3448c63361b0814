/* A relay's part in recordings and the live page. Without a sink that follows it, it has no tap. */
#include "net/relay/state.h"

void watch_request(struct relay *relay, struct bytes forwarded) {
    const struct request *request = &relay->exchange->request;
    watch_end(relay);
    if (request->websocket)
        relay->tap =
            tap_new(relay->worker->commons->sinks, relay->id, relay->route->name, relay->settings);
    if (!relay->tap)
        return;
    tap_keep_request(relay->tap, LEG_CLIENT, buffer_bytes(&request->head.text));
    tap_keep_request(relay->tap, LEG_UPSTREAM, forwarded);
}

void watch_opening(struct relay *relay) {
    const struct exchange *exchange = relay->exchange;
    if (!relay->tap)
        return;
    struct buffer answer = {0};
    exchange_write_answer(exchange, &answer);
    tap_keep_response(relay->tap, LEG_CLIENT, buffer_bytes(&answer));
    tap_keep_response(relay->tap, LEG_UPSTREAM, buffer_bytes(&exchange->response.text));
    buffer_release(&answer);

    char address[IP_TEXT_SIZE];
    struct opening opening = {
        .client = relay->endpoints.source,
        .upstream = upstream_text(relay, address),
        .mode = relay->settings->policy.mode,
    };
    opening.legs[LEG_CLIENT].extensions = buffer_bytes(&exchange->plan.client_answer);
    opening.legs[LEG_CLIENT].tls = relay->client.wire.tls != NULL;
    opening.legs[LEG_UPSTREAM].extensions = buffer_bytes(&exchange->plan.upstream_answer);
    opening.legs[LEG_UPSTREAM].tls = relay->upstream.wire.tls != NULL;
    tap_open(relay->tap, opening);
    relay->client.pipe.observer = tap_observer(relay->tap, LEG_CLIENT);
    relay->upstream.pipe.observer = tap_observer(relay->tap, LEG_UPSTREAM);
}

void watch_end(struct relay *relay) {
    const struct leg *cause = relay->ending.cause;
    tap_end(relay->tap, ending_outcome(relay), cause == &relay->client ? LEG_CLIENT : LEG_UPSTREAM,
            !cause);
    relay->tap = NULL;
}
