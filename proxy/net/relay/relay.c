/* A relay's life, and the path that its bytes take. */
#include "net/clock.h"
#include "net/relay/state.h"

#include <stdlib.h>
#include <unistd.h>

enum { CACHE_LINE = 64 };

static void leave_turn_list(struct relay *relay) {
    if (relay->wants_turn)
        TAILQ_REMOVE(&relay->worker->next_turn, relay, turn_link);
    relay->wants_turn = false;
}

static void join_turn_list(struct relay *relay) {
    struct worker *worker = relay->worker;
    if (relay->wants_turn)
        return;
    relay->wants_turn = true;
    TAILQ_INSERT_TAIL(&worker->next_turn, relay, turn_link);
    timer_start_or_fire(&worker->turn_timer, 0);
}

static void leg_release(struct leg *leg) {
    wire_close(&leg->wire);
    pipe_release(&leg->pipe);
    buffer_release(&leg->unread);
    free(leg->extensions);
}

static void give_up_place(struct worker *worker, struct generation *generation, bool refused) {
    generation_release(generation);
    worker->relay_count--;
    atomic_fetch_sub(refused ? &worker->commons->refusing : &worker->commons->admitted, 1);
}

void relay_free(struct relay *relay) {
    struct worker *worker = relay->worker;
    relay_report(relay);
    tally_end(relay);
    budget_release(relay);
    quota_release(relay);
    watch_end(relay);
    leave_turn_list(relay);
    TAILQ_REMOVE(&worker->relays, relay, link);
    event_del(&relay->timer);
    upstream_disconnect(relay);
    leg_release(&relay->client);
    leg_release(&relay->upstream);
    http_release(relay);
    give_up_place(worker, relay->generation, relay->refusal != FAILURE_NONE);
    buffer_release(&relay->greeting);
    free(relay->path);
    free(relay->forwarded_for);
    free(relay);
}

void leg_flush_out(struct leg *leg) {
    struct buffer *out = &leg->relay->worker->out;
    bool failed = out->failed;
    if (!failed)
        wire_write(&leg->wire, buffer_bytes(out));
    buffer_clear(out);
    if (failed)
        relay_fail(leg->relay, FAILURE_NO_MEMORY, NULL, NULL);
}

void leg_wake(struct leg *leg) {
    if (leg->flow == FLOW_WAITING)
        leg->flow = FLOW_MORE;
}

static enum flow relay_frames(struct leg *from, struct bytes *in) {
    struct relay *relay = from->relay;
    struct buffer *out = &relay->worker->out;
    bool was_open = from->pipe.state == PIPE_OPEN;
    uint64_t carried = from->pipe.plain_bytes + from->pipe.messages;
    int status = pipe_feed(&from->pipe, in, out);
    /* Pings do not keep compression memory awake, and answers to our own do not count at all. */
    if (from->pipe.plain_bytes + from->pipe.messages != carried)
        from->data_at = from->heard_at = clock_now();
    else if (out->length > 0)
        from->heard_at = clock_now();
    /* Even without memory, `out` holds only what was accepted before that. */
    wire_write(&from->other->wire, buffer_bytes(out));
    buffer_clear(out);

    if (status < 0) {
        relay_fail(relay, -status, status == -FAILURE_NO_MEMORY ? NULL : from,
                   pipe_fault(&from->pipe));
        return FLOW_MORE;
    }
    if (from->pipe.close_code != 0) {
        from->owes_close = false;
        from->other->owes_close |= was_open && from->other->pipe.close_code == 0;
        relay_begin_ending(relay, FAILURE_NONE, from);
    }
    return status == PIPE_HAS_MORE ? FLOW_MORE : FLOW_DRAINED;
}

static enum flow pass_frames(struct leg *from, struct bytes *in) {
    struct bytes all = *in;
    int status = pipe_watch(&from->pipe, in);
    wire_write(&from->other->wire, bytes_take(&all, all.length - in->length));
    from->heard_at = clock_now();
    if (from->pipe.observer)
        from->data_at = from->heard_at;
    if (from->pipe.close_code != 0)
        from->owes_close = false;
    return status == PIPE_HAS_MORE ? FLOW_MORE : FLOW_DRAINED;
}

static enum flow consume_frames(struct leg *from, struct bytes *in) {
    size_t pool_before = pool_in_use(from->relay->worker->pool);
    enum flow flow = (from->pipe.state == PIPE_VERBATIM ? pass_frames : relay_frames)(from, in);
    budget_check_growth(from, pool_before);
    return flow;
}

static enum flow pass_bytes(struct leg *from, struct bytes *in) {
    wire_write(&from->other->wire, bytes_take(in, in->length));
    from->heard_at = clock_now();
    return FLOW_DRAINED;
}

/* Deals with as much of `in` as one turn allows. */
static void consume(struct leg *from, struct bytes *in) {
    if (from->relay->phase == PHASE_GREETING)
        greeting_consume(from->relay, in);
    switch (from->relay->phase) {
    case PHASE_WEBSOCKET:
        from->flow = consume_frames(from, in);
        break;
    case PHASE_TUNNEL:
        from->flow = pass_bytes(from, in);
        break;
    case PHASE_HTTP:
    case PHASE_DIALLING:
        from->flow = http_consume(from, in);
        break;
    case PHASE_GREETING:
    case PHASE_LINGER:
        bytes_take(in, in->length);
        from->flow = FLOW_DRAINED;
        break;
    }
}

/* Among hundreds of connections a relay has left the cache by its next message. Asking for it
 * before the read lets it arrive during that system call. */
static void prefetch(const struct relay *relay) {
    for (size_t at = 0; at < offsetof(struct relay, waiting_since); at += CACHE_LINE)
        __builtin_prefetch((const char *)relay + at);
}

static void on_readable(struct wire *wire) {
    struct leg *leg = (struct leg *)wire;
    struct relay *relay = leg->relay;
    prefetch(relay);
    struct bytes in = wire_read(wire);
    if (relay->phase == PHASE_DIALLING && leg == &relay->upstream)
        upstream_check_ready(relay);
    if (in.length > 0)
        consume(leg, &in);
    buffer_append(&leg->unread, in);
    if (leg->unread.failed) {
        buffer_release(&leg->unread);
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
    }
    relay_settle(relay);
}

static void on_flushed(struct wire *wire) {
    struct leg *leg = (struct leg *)wire;
    leg->other->heard_at = clock_now();
    relay_settle(leg->relay);
}

bool leg_open(struct leg *leg, int fd) {
    static const struct wire_handlers handlers = {on_readable, on_flushed};
    leg->flow = FLOW_DRAINED;
    leg->heard_at = clock_now();
    return wire_open(&leg->wire, &leg->relay->worker->wires, fd, &handlers);
}

/* Backpressure: while anything is queued for one leg, the other's input stands still. */
static bool is_held_back(const struct leg *leg) {
    return leg->other->wire.output == OUTPUT_QUEUED && !leg->relay->failed;
}

static bool is_due_a_turn(const struct leg *leg) {
    return leg->flow == FLOW_MORE && !is_held_back(leg);
}

static void resume(struct leg *leg) {
    if (!is_due_a_turn(leg))
        return;
    struct bytes in = buffer_bytes(&leg->unread);
    consume(leg, &in);
    if (in.length == 0)
        buffer_release(&leg->unread);
    else
        buffer_drop_front(&leg->unread, leg->unread.length - in.length);
}

void relay_take_turn(struct relay *relay) {
    leave_turn_list(relay);
    resume(&relay->upstream);
    resume(&relay->client);
    relay_settle(relay);
}

/* Returns false without memory. */
static bool settle_input(struct leg *leg) {
    struct wire *wire = &leg->wire;
    if (is_due_a_turn(leg))
        join_turn_list(leg->relay);
    bool wants_more = leg->flow == FLOW_DRAINED && !wire->input_ended && !is_held_back(leg);
    return !wire_is_open(wire) || wire_set_reading(wire, wants_more);
}

void relay_settle(struct relay *relay) {
    if (relay->drain_at != 0)
        drain_advance(relay);
    if (ending_advance(relay)) {
        relay_free(relay);
        return;
    }
    if (!settle_input(&relay->client) || !settle_input(&relay->upstream) ||
        !deadlines_update(relay)) {
        /* Nothing may ever wake it again, so it cannot wait for its peers. */
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
        relay_free(relay);
        return;
    }
    tally_traffic(relay);
    budget_update(relay);
}

void relay_abort(struct relay *relay) {
    relay_fail(relay, FAILURE_SHUTDOWN, NULL, NULL);
    relay_free(relay);
}

void relay_start(struct worker *worker, const struct arrival *arrival) {
    struct relay *relay = malloc(sizeof *relay);
    if (!relay) {
        close(arrival->fd);
        give_up_place(worker, arrival->generation, arrival->refused);
        return;
    }
    uint64_t now = clock_now();
    *relay = (struct relay){
        .worker = worker,
        .settings = arrival->listener->settings,
        .client = {.relay = relay, .other = &relay->upstream},
        .upstream = {.relay = relay, .other = &relay->client},
        .waiting_since = now,
        .id = arrival->id,
        .started_at = now,
        .refusal = arrival->refused ? FAILURE_OVERLOADED : FAILURE_NONE,
        .endpoints = {.source = arrival->address},
        .generation = arrival->generation,
        .listener = arrival->listener,
    };
    TAILQ_INSERT_TAIL(&worker->relays, relay, link);
    deadlines_init(relay);
    tally_move(relay);
    greeting_start(relay);
    if (!leg_open(&relay->client, arrival->fd) || !http_start(relay))
        relay_fail(relay, FAILURE_NO_MEMORY, NULL, NULL);
    else if (!relay->awaits_proxy_header)
        quota_count_peer(relay);
    relay_settle(relay);
}
