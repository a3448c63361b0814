/* Takes the messages from a server: connects, sends the script, listens and closes. */
#include "commands/amounts.h"
#include "commands/probe/inquiry.h"
#include "commands/probe/script.h"
#include "commands/upgrade.h"
#include "handshake/extensions.h"
#include "net/clock.h"
#include "net/dial.h"
#include "ws/close.h"

enum {
    CLOSE_NORMAL = 1000,
    CLOSING_TIME = 2000, /* several round trips to anywhere, and the report is waiting */
    /* The script with its frames' headers, and room to spare. More can only be unread pongs. */
    UNDELIVERED_MAX = 2 * SCRIPT_MAX,
    /* The second handshake may take this much more than twice the first. */
    ASKING_TIME_SPARE = 1000,
    CONTROL_HEADER_SIZE = 2,
};

enum stage {
    STAGE_DIALLING,
    STAGE_SECURING,
    STAGE_UPGRADING,
    STAGE_LISTENING,
    STAGE_CLOSING,
    STAGE_DONE
};

struct live {
    struct endpoint endpoint; /* first, so that a handler can cast its argument */
    const struct inquiry *inquiry;
    bool asks_brotli; /* the connection is only for its handshake */
    uint64_t started, handshake_time;
    enum stage stage;
    struct tls_context *tls;
    struct pipe_shared *shared;
    struct dial *dial;
    struct event deadline; /* of the present stage */
    struct upgrade upgrade;
    struct buffer content; /* of the message under way */
    struct sample sample;  /* the same message's sizes */
    struct wire_shared wires;
};

/* Ending */

static void stop(struct live *live) {
    live->stage = STAGE_DONE;
    event_base_loopbreak(live->wires.base);
}

static void fail(struct live *live, const char *cause, const char *detail) {
    buffer_print(live->inquiry->fault, "%s%s%s", cause, detail ? ": " : "", detail ? detail : "");
    stop(live);
}

static void end_listening(struct live *live, enum ending ending) {
    if (live->stage != STAGE_LISTENING)
        return;
    live->inquiry->findings->ending = ending;
    live->inquiry->findings->milliseconds = progress_elapsed(live->inquiry->progress);
    live->stage = STAGE_CLOSING;
    endpoint_send_close(&live->endpoint, CLOSE_NORMAL, "");
    timer_start(&live->deadline, CLOSING_TIME);
}

/* The connection has ended, or TLS has. */
static void lose_connection(struct live *live) {
    const char *tls_fault = live->endpoint.wire.tls_fault;
    if (live->stage >= STAGE_LISTENING) {
        end_listening(live, ENDING_DROPPED);
        stop(live);
    } else if (tls_fault) {
        fail(live, "TLS failed", tls_fault);
    } else {
        fail(live, "the server closed the connection without answering the handshake", NULL);
    }
}

/* Listening */

static void take_data(struct live *live, const struct piece *piece) {
    struct bytes data = piece->data;
    live->sample.size += data.length;
    buffer_append(&live->content, bytes_take(&data, SAMPLE_CONTENT_MAX - live->content.length));
    if (live->content.failed) {
        fail(live, "out of memory", NULL);
    } else if (piece_ends_message(piece)) {
        live->sample.content = buffer_bytes(&live->content);
        live->sample.is_cut = live->sample.size > live->content.length;
        inquiry_add(live->inquiry, &live->sample);
        live->sample = (struct sample){0};
        buffer_clear(&live->content);
        if (inquiry_has_enough(live->inquiry))
            end_listening(live, ENDING_COUNT);
    }
}

static void take_control(struct live *live, const struct piece *piece) {
    live->sample.server_leg_bytes -= CONTROL_HEADER_SIZE + piece->data.length;
    const struct wire *wire = &live->endpoint.wire;
    if (piece->opcode == OPCODE_CLOSE) {
        struct findings *findings = live->inquiry->findings;
        findings->close_code = close_code(piece->data);
        findings->close_reason = inquiry_keep(live->inquiry, close_reason(piece->data));
        end_listening(live, ENDING_CLOSED);
        stop(live);
    } else if (wire->output == OUTPUT_QUEUED && wire_undelivered(wire) > UNDELIVERED_MAX) {
        end_listening(live, ENDING_FAULT);
        fail(live, "the server sends pings, but does not read", NULL);
    }
}

static void read_frames(struct live *live, struct bytes *in) {
    while (live->stage == STAGE_LISTENING) {
        struct piece piece;
        size_t length = in->length;
        int result = endpoint_receive(&live->endpoint, in, &piece);
        live->sample.server_leg_bytes += length - in->length;
        if (result == READER_STARVED)
            return;
        if (result < 0) {
            end_listening(live, ENDING_FAULT);
            fail(live, "cannot read what the server sent",
                 failure_info((enum failure)(-result))->text);
        } else if (opcode_is_control(piece.opcode)) {
            take_control(live, &piece);
        } else {
            take_data(live, &piece);
        }
    }
    struct reader *reader = &live->endpoint.reader;
    while (live->stage == STAGE_CLOSING && reader_skim(reader, in)) {
        if (reader->frames.header.opcode == OPCODE_CLOSE)
            stop(live);
    }
}

/* The handshake */

static void note_answer(struct live *live) {
    const struct inquiry *inquiry = live->inquiry;
    const struct head *response = &live->upgrade.response;
    struct extension_walk walk = extensions_of(response);
    struct extension answer;
    bool has_answer = extension_next(&walk, &answer);
    inquiry->findings->extensions = inquiry_keep(inquiry, has_answer ? answer.text : BYTES(""));
    inquiry->findings->subprotocol =
        inquiry_keep(inquiry, head_value(response, "Sec-WebSocket-Protocol"));
}

static void read_response(struct live *live, struct bytes *in) {
    const struct inquiry *inquiry = live->inquiry;
    enum upgrade_progress progress = upgrade_read_response(&live->upgrade, in, inquiry->fault);
    if (progress == UPGRADE_FAILED)
        stop(live);
    if (progress != UPGRADE_DONE)
        return;
    live->endpoint.reader.terms = live->upgrade.terms;
    live->stage = STAGE_LISTENING;
    live->handshake_time = clock_now() - live->started;
    if (live->asks_brotli) {
        end_listening(live, ENDING_COUNT);
        return;
    }
    note_answer(live);
    progress_start(inquiry->progress);
    event_del(&live->deadline);
    if (inquiry->order->time > 0)
        timer_start(&live->deadline, inquiry->order->time);
    enum opcode opcode;
    for (struct bytes rest = buffer_bytes(&inquiry->order->script), content;
         script_next(&rest, &opcode, &content);)
        endpoint_send(&live->endpoint, opcode, content);
}

static void send_request(struct live *live) {
    const struct order *order = live->inquiry->order;
    const char *path = order->settings.upstream.path;
    struct upgrade_request wanted = {order->host, *path ? path : "/",
                                     buffer_bytes(&order->subprotocols),
                                     buffer_bytes(&order->fields), live->asks_brotli};
    struct buffer request = {0};
    live->stage = STAGE_UPGRADING;
    if (upgrade_write_request(&live->upgrade, &wanted, &request))
        wire_write(&live->endpoint.wire, buffer_bytes(&request));
    else
        fail(live, "out of memory", NULL);
    buffer_release(&request);
}

/* Events */

static void take_input(struct live *live, struct bytes in) {
    const struct wire *wire = &live->endpoint.wire;
    if (live->stage == STAGE_SECURING && wire_is_ready(wire))
        send_request(live);
    if (live->stage == STAGE_UPGRADING)
        read_response(live, &in);
    read_frames(live, &in);
    if (live->stage != STAGE_DONE && wire->input_ended)
        lose_connection(live);
}

static void on_readable(struct wire *wire) {
    take_input((struct live *)wire, wire_read(wire));
}

/* A broken output ends nothing: what the server sent before it left is still to be read. */
static void on_flushed(struct wire *wire) {
    (void)wire;
}

static void on_dialled(void *owner, struct dial_result result) {
    static const struct wire_handlers handlers = {on_readable, on_flushed};
    struct live *live = owner;
    live->dial = NULL;
    if (result.failure) {
        fail(live,
             result.failure == FAILURE_UNRESOLVED ? "the name does not resolve" : "cannot connect",
             result.fault);
    } else if (endpoint_open(&live->endpoint, ENDPOINT_CLIENT, &live->wires, live->shared,
                             result.fd, &handlers)) {
        live->stage = STAGE_SECURING;
        struct bytes nothing = {0};
        take_input(live,
                   live->tls ? wire_start_tls(&live->endpoint.wire, live->tls, nothing) : nothing);
    } else {
        fail(live, "out of memory", NULL);
    }
}

static void on_deadline(evutil_socket_t unused, short what, void *argument) {
    (void)unused, (void)what;
    static const char *const awaited[] = {[STAGE_DIALLING] = "cannot connect: no answer",
                                          [STAGE_SECURING] = "no answer to the TLS handshake",
                                          [STAGE_UPGRADING] = "no answer to the handshake"};
    struct live *live = argument;
    if (live->stage == STAGE_LISTENING) {
        end_listening(live, ENDING_TIME);
        return;
    }
    if (live->stage < STAGE_LISTENING)
        buffer_print(live->inquiry->fault, "%s within %s (--connect-timeout)", awaited[live->stage],
                     amount_time(live->inquiry->order->settings.connect_timeout).text);
    stop(live);
}

static void on_stop_signal(evutil_socket_t unused, short what, void *argument) {
    (void)unused, (void)what;
    struct live *live = argument;
    if (live->stage < STAGE_LISTENING)
        fail(live, "interrupted before the handshake was done", NULL);
    else
        end_listening(live, ENDING_SIGNAL);
}

static void on_tick(evutil_socket_t unused, short what, void *argument) {
    (void)unused, (void)what;
    const struct live *live = argument;
    const struct inquiry *inquiry = live->inquiry;
    double time = (double)inquiry->order->time;
    if (live->stage == STAGE_LISTENING)
        inquiry_show_progress(inquiry, "Listening",
                              time > 0 ? (double)progress_elapsed(inquiry->progress) / time : -1);
}

/* Setting up */

static void run_loop(struct live *live, struct resolver *resolver) {
    const struct settings *settings = &live->inquiry->order->settings;
    struct event_base *base = live->wires.base;
    struct event tick;
    struct event interruption;
    event_assign(&tick, base, -1, EV_PERSIST, on_tick, live);
    event_assign(&interruption, base, live->inquiry->stop_signals, EV_READ, on_stop_signal, live);
    evtimer_assign(&live->deadline, base, on_deadline, live);
    live->started = clock_now();
    timer_start(&tick, PROGRESS_TICK);
    timer_start(&live->deadline, settings->connect_timeout);
    live->dial = dial_start(&(struct dial_order){base, resolver, &settings->resolver,
                                                 &settings->upstream.place, on_dialled, live});
    if (!live->dial || event_add(&interruption, NULL) != 0 || event_base_dispatch(base) != 0)
        fail(live, "out of memory", NULL);
    dial_cancel(live->dial);
    endpoint_release(&live->endpoint);
    event_del(&live->deadline);
    event_del(&interruption);
    event_del(&tick);
}

static void run(struct live *live) {
    struct event_base *base = live->wires.base = event_base_new();
    struct resolver *resolver = base ? resolver_new(base) : NULL;
    struct pool *pool = resolver ? pool_new() : NULL;
    live->shared = pool ? pipe_shared_new(pool) : NULL;
    if (live->shared && tls_shared_init(&live->wires.tls))
        run_loop(live, resolver);
    else
        buffer_print(live->inquiry->fault, "out of memory or descriptors");
    tls_shared_release(&live->wires.tls);
    pipe_shared_free(live->shared);
    pool_free(pool);
    if (resolver)
        resolver_free(resolver);
    if (base)
        event_base_free(base);
    upgrade_release(&live->upgrade);
    buffer_release(&live->content);
}

/* A server takes one of two offers, so only a second connection can tell. That comes after the
 * first, which a server might end for it. Whatever goes wrong leaves the answer unknown. */
static void ask_about_brotli(const struct live *first) {
    struct order order = *first->inquiry->order;
    order.settings.connect_timeout = 2 * first->handshake_time + ASKING_TIME_SPARE;
    struct findings findings = {0};
    struct buffer fault = {0};
    struct inquiry inquiry = *first->inquiry;
    inquiry.order = &order;
    inquiry.findings = &findings;
    inquiry.fault = &fault;
    struct live live = {.inquiry = &inquiry, .asks_brotli = true, .tls = first->tls};
    progress_step(inquiry.progress, "Asking about permessage-brotli");
    run(&live);
    if (findings.ending != ENDING_NOT_YET)
        first->inquiry->findings->brotli = live.upgrade.terms.kind == CODEC_BROTLI
                                               ? BROTLI_ANSWER_ACCEPTS
                                               : BROTLI_ANSWER_DECLINES;
    buffer_release(&fault);
}

void listen_to_server(const struct inquiry *inquiry) {
    const struct settings *settings = &inquiry->order->settings;
    struct live live = {.inquiry = inquiry};
    progress_step(inquiry->progress, "Connecting");
    if (settings->upstream.tls)
        live.tls = tls_context_for_upstream(settings, inquiry->fault);
    if (live.tls || !settings->upstream.tls)
        run(&live);
    bool went_well = inquiry->fault->length == 0 && inquiry->findings->ending != ENDING_SIGNAL;
    if (went_well && inquiry->order->asks_brotli)
        ask_about_brotli(&live);
    tls_context_free(live.tls);
}
