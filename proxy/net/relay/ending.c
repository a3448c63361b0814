/* How a relay ends. Each direction ends by itself, after all that was accepted has been sent. */
#include "net/clock.h"
#include "net/relay/state.h"

#include <stdio.h>

void relay_begin_ending(struct relay *relay, enum failure failure, struct leg *cause) {
    if (!relay->ending.begun)
        relay->ending = (struct ending){true, failure, .cause = cause, .moved_at = clock_now()};
}

/* Both peers get the same code, and a reason that says whose fault it was. */
void leg_send_close(struct leg *to, enum failure failure, const struct leg *cause) {
    struct relay *relay = to->relay;
    struct pipe *pipe = &to->other->pipe;
    const struct failure_info *info = failure_info(failure);
    const char *whose = cause == &relay->client ? "from the client, " : "from the server, ";
    char reason[CONTROL_PAYLOAD_MAX];
    (void)snprintf(reason, sizeof reason, "wspress: %s%s", cause ? whose : "", info->text);

    struct buffer *out = &relay->worker->out;
    pipe_close(pipe, info->close_code, reason, out);
    to->owes_close |= out->length > 0 && to->pipe.close_code == 0;
    leg_flush_out(to);
}

void relay_fail(struct relay *relay, enum failure failure, struct leg *cause, const char *fault) {
    if (relay->failed)
        return;
    relay->failed = true;
    /* A failure says more than the orderly ending that it interrupts. */
    if (failure != FAILURE_NONE && failure != FAILURE_SHUTDOWN &&
        relay->ending.failure == FAILURE_NONE)
        relay->ending.begun = false;
    relay_begin_ending(relay, failure, cause);
    if (relay->ending.failure == failure)
        relay->ending.fault = fault;

    if (relay->phase == PHASE_WEBSOCKET) {
        leg_send_close(&relay->client, failure, cause);
        leg_send_close(&relay->upstream, failure, cause);
    } else {
        http_fail(relay, failure, fault);
    }
    leg_wake(&relay->client);
}

static bool has_ended(const struct leg *leg) {
    return !wire_is_open(&leg->wire) || (leg->wire.input_ended && leg->flow == FLOW_DRAINED);
}

static void notice_end(struct leg *leg) {
    struct relay *relay = leg->relay;
    if (!wire_is_open(&leg->wire) || (!leg->wire.input_ended && leg->wire.output != OUTPUT_BROKEN))
        return;
    bool is_client = leg == &relay->client;
    if (leg->wire.input_ended)
        leg->owes_close = false;
    if (leg->wire.tls_fault && has_ended(leg))
        relay_fail(relay, is_client ? FAILURE_CLIENT_TLS : FAILURE_UPSTREAM_TLS, leg,
                   leg->wire.tls_fault);
    else if (relay->phase == PHASE_DIALLING && !is_client)
        relay_fail(relay, FAILURE_UPSTREAM_TLS, leg,
                   "it closed the connection during the handshake");
    else if (relay->phase == PHASE_HTTP && has_ended(leg))
        http_input_ended(leg);
    else if (relay->ending.failure == FAILURE_SHUTDOWN && has_ended(leg))
        relay_fail(relay, FAILURE_SHUTDOWN, NULL, NULL);
    relay_begin_ending(relay, FAILURE_NONE, leg);
}

/* Whether all has been sent that this leg will ever be sent. One that owes a Close keeps its
 * connection meanwhile: Safari loses the close code if TCP closes right behind the frame. */
static bool is_served(const struct leg *leg) {
    const struct relay *relay = leg->relay;
    if (!wire_is_open(&leg->wire) || leg->wire.output > OUTPUT_QUEUED)
        return true;
    bool awaits_upstream = relay->phase == PHASE_DIALLING;
    bool source_ended =
        has_ended(leg->other) && (wire_is_open(&leg->other->wire) || has_ended(leg));
    return leg->wire.output == OUTPUT_CLEAR && !leg->owes_close && !awaits_upstream &&
           (relay->failed || source_ended);
}

/* Closing a socket with unread input resets it, which can destroy what is still on its way to the
 * peer. So a leg is read to its end, unless its input has nowhere to go and nothing is at stake. */
static bool is_finished(const struct leg *leg) {
    bool pointless = leg->other->wire.output == OUTPUT_BROKEN && has_ended(leg->other);
    return is_served(leg) && (has_ended(leg) || (pointless && wire_undelivered(&leg->wire) == 0));
}

static void shut_if_served(struct leg *leg) {
    if (wire_is_open(&leg->wire) && leg->wire.output == OUTPUT_CLEAR && is_served(leg))
        wire_shut(&leg->wire);
}

static uint64_t bytes_written(const struct relay *relay) {
    return relay->client.wire.bytes_out + relay->upstream.wire.bytes_out;
}

bool ending_advance(struct relay *relay) {
    notice_end(&relay->client);
    notice_end(&relay->upstream);
    struct ending *ending = &relay->ending;
    if (!ending->begun)
        return false;
    if (is_finished(&relay->client) && is_finished(&relay->upstream))
        return true;
    shut_if_served(&relay->client);
    shut_if_served(&relay->upstream);
    if (ending->written != bytes_written(relay)) {
        ending->written = ending->delivered = bytes_written(relay);
        ending->moved_at = clock_now();
    }
    return false;
}

bool ending_has_moved(struct relay *relay) {
    struct ending *ending = &relay->ending;
    uint64_t before = ending->delivered;
    ending->delivered = bytes_written(relay) - wire_undelivered(&relay->client.wire) -
                        wire_undelivered(&relay->upstream.wire);
    ending->moved_at = clock_now();
    return ending->delivered != before;
}

enum failure ending_outcome(const struct relay *relay) {
    bool said_close = relay->client.pipe.close_code || relay->upstream.pipe.close_code;
    if (relay->ending.failure == FAILURE_NONE && relay->phase == PHASE_WEBSOCKET && !said_close)
        return FAILURE_DROPPED;
    return relay->ending.failure;
}
