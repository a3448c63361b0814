#include "commands/demo/visitor.h"

#include "commands/demo/feed.h"
#include "commands/demo/market.h"
#include "commands/endpoint.h"
#include "handshake/request.h"
#include "net/clock.h"
#include "observe/page/asset.h"

#include <stdlib.h>

/* For a request to arrive, or a goodbye to end. As long as the proxy waits for a handshake. */
enum { PATIENCE_MILLISECONDS = 10000 };

enum { CLOSE_NORMAL = 1000 };

/* The files of web/: a client for browsers. */
extern const struct asset demo_assets[];

enum visit {
    VISIT_ASKING,   /* its request is arriving */
    VISIT_WATCHING, /* it gets a message at each tick */
    VISIT_SAMPLING, /* it gets the sample as fast as it reads */
    VISIT_LEAVING,  /* all is said; what it still sends is dropped */
};

struct visitor {
    struct endpoint endpoint; /* first, so that a handler can cast its argument */
    struct lobby *lobby;
    LIST_ENTRY(visitor) link;
    enum visit state;
    bool has_room;
    uint64_t deadline;
    uint64_t messages;
    struct request request;
    struct market market;
};

static void drop(struct visitor *visitor) {
    LIST_REMOVE(visitor, link);
    visitor->lobby->count--;
    endpoint_release(&visitor->endpoint);
    head_release(&visitor->request.head);
    free(visitor);
}

static void enter(struct visitor *visitor, enum visit state) {
    bool passing = state == VISIT_ASKING || state == VISIT_LEAVING;
    visitor->state = state;
    visitor->deadline = passing ? clock_now() + PATIENCE_MILLISECONDS : NEVER;
}

static void send_text(struct visitor *visitor, enum visit next) {
    struct buffer *text = &visitor->lobby->text;
    if (!text->failed)
        wire_write(&visitor->endpoint.wire, buffer_bytes(text));
    enter(visitor, text->failed ? VISIT_LEAVING : next);
}

static void respond_with(struct visitor *visitor, const char *status, const char *media_type,
                         struct bytes body) {
    struct buffer *text = &visitor->lobby->text;
    buffer_clear(text);
    buffer_print(text,
                 "HTTP/1.1 %s\r\n"
                 "Content-Type: %s\r\n"
                 "Content-Length: %zu\r\n"
                 "Content-Security-Policy: " ASSET_POLICY "\r\n"
                 "Cache-Control: no-store\r\n"
                 "Connection: close\r\n\r\n",
                 status, media_type, body.length);
    if (!bytes_equal(visitor->request.method, "HEAD"))
        buffer_append(text, body);
    send_text(visitor, VISIT_LEAVING);
}

static void respond(struct visitor *visitor, const char *status, const char *line) {
    respond_with(visitor, status, "text/plain; charset=utf-8", bytes_of(line));
}

static void serve_file(struct visitor *visitor) {
    struct bytes target = visitor->request.target;
    const struct asset *asset = asset_find(demo_assets, bytes_take_until(&target, '?'));
    if (asset)
        respond_with(visitor, "200 OK", asset->media_type, asset->content);
    else
        respond(visitor, "404 Not Found", "The demo's client is at /.\n");
}

static void upgrade(struct visitor *visitor, const char *accept_value) {
    buffer_clear(&visitor->lobby->text);
    buffer_print(&visitor->lobby->text,
                 "HTTP/1.1 101 Switching Protocols\r\n"
                 "Upgrade: websocket\r\n"
                 "Connection: Upgrade\r\n"
                 "Sec-WebSocket-Accept: %s\r\n\r\n",
                 accept_value);
    bool samples = bytes_equal(visitor->request.target, FEED_SAMPLE_PATH);
    send_text(visitor, samples ? VISIT_SAMPLING : VISIT_WATCHING);
}

static void answer(struct visitor *visitor) {
    struct request *request = &visitor->request;
    struct bytes key = head_value(&request->head, "Sec-WebSocket-Key");
    char accept_value[ACCEPT_VALUE_SIZE];
    if (request_read(request))
        respond(visitor, "400 Bad Request", "This is not an HTTP/1.1 request.\n");
    else if (!visitor->has_room)
        respond(visitor, "503 Service Unavailable", "The demo has too many visitors.\n");
    else if (!request->websocket)
        serve_file(visitor);
    else if (key.length == 0)
        respond(visitor, "400 Bad Request", "The request has no Sec-WebSocket-Key.\n");
    else if (!endpoint_accept_value(key, accept_value))
        respond(visitor, "500 Internal Server Error", "The demo cannot compute SHA-1.\n");
    else
        upgrade(visitor, accept_value);
}

static void read_request(struct visitor *visitor, struct bytes *in) {
    enum head_progress progress = head_gather(&visitor->request.head, in, ENDPOINT_HEAD_MAX);
    if (progress == HEAD_PARTIAL)
        return;
    if (progress == HEAD_COMPLETE)
        answer(visitor);
    else
        respond(visitor, "431 Request Header Fields Too Large", "The request is too large.\n");
    head_release(&visitor->request.head);
}

static bool is_subscribed(const struct visitor *visitor) {
    bool upgraded = visitor->state == VISIT_WATCHING || visitor->state == VISIT_SAMPLING;
    return upgraded && !visitor->endpoint.close_sent;
}

static bool is_ready_for_more(const struct visitor *visitor) {
    return is_subscribed(visitor) && visitor->endpoint.wire.output == OUTPUT_CLEAR;
}

static void send_message(struct visitor *visitor) {
    struct buffer *text = &visitor->lobby->text;
    const struct failure_info *no_memory = failure_info(FAILURE_NO_MEMORY);
    if (market_next(&visitor->market, text))
        endpoint_send(&visitor->endpoint, OPCODE_TEXT, buffer_bytes(text));
    else
        endpoint_send_close(&visitor->endpoint, no_memory->close_code, no_memory->text);
    if (++visitor->messages == FEED_SAMPLE_MESSAGES && visitor->state == VISIT_SAMPLING)
        endpoint_send_close(&visitor->endpoint, CLOSE_NORMAL, "");
}

/* Follows every event, and may free the visitor. */
static void advance(struct visitor *visitor) {
    struct wire *wire = &visitor->endpoint.wire;
    while (visitor->state == VISIT_SAMPLING && is_ready_for_more(visitor))
        send_message(visitor);
    if (visitor->endpoint.close_sent && visitor->state != VISIT_LEAVING)
        enter(visitor, VISIT_LEAVING);
    if (visitor->state == VISIT_LEAVING && wire->output == OUTPUT_CLEAR)
        wire_shut(wire);
    /* One that does not read is not heard either, or its pongs would pile up. */
    wire_set_reading(wire, wire->output != OUTPUT_QUEUED);
    if (wire->input_ended || wire->output == OUTPUT_BROKEN || clock_now() > visitor->deadline)
        drop(visitor);
}

static void on_readable(struct wire *wire) {
    struct visitor *visitor = (struct visitor *)wire;
    struct bytes in = wire_read(wire);
    if (visitor->state == VISIT_ASKING)
        read_request(visitor, &in);
    for (struct piece ignored; is_subscribed(visitor);) {
        if (endpoint_receive(&visitor->endpoint, &in, &ignored) != READER_PIECE)
            break;
    }
    advance(visitor);
}

static void on_flushed(struct wire *wire) {
    advance((struct visitor *)wire);
}

void visitor_admit(struct lobby *lobby, int fd, bool has_room) {
    static const struct wire_handlers handlers = {on_readable, on_flushed};
    struct visitor *visitor = malloc(sizeof *visitor);
    if (!visitor) {
        evutil_closesocket(fd);
        return;
    }
    *visitor = (struct visitor){.lobby = lobby, .has_room = has_room};
    LIST_INSERT_HEAD(&lobby->visitors, visitor, link);
    lobby->count++;
    enter(visitor, VISIT_ASKING);
    market_start(&visitor->market);
    if (!endpoint_open(&visitor->endpoint, ENDPOINT_SERVER, lobby->wires, lobby->shared, fd,
                       &handlers))
        drop(visitor);
}

void lobby_tick(struct lobby *lobby) {
    for (struct visitor *visitor = LIST_FIRST(&lobby->visitors), *next; visitor; visitor = next) {
        next = LIST_NEXT(visitor, link);
        if (is_ready_for_more(visitor))
            send_message(visitor);
        advance(visitor);
    }
}

void lobby_release(struct lobby *lobby) {
    for (struct visitor *visitor = LIST_FIRST(&lobby->visitors), *next; visitor; visitor = next) {
        next = LIST_NEXT(visitor, link);
        drop(visitor);
    }
    buffer_release(&lobby->text);
}
