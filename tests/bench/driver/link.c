#include "driver/link.h"

#include "driver/handshake.h"
#include "driver/patience.h"
#include "support/fail.h"

static struct peer *client_of(const struct route *route, struct link *link) {
    return route->flow.client_sends ? &link->sender : &link->receiver;
}

static struct peer *server_of(const struct route *route, struct link *link) {
    return route->flow.client_sends ? &link->receiver : &link->sender;
}

static void answer_next(const struct route *route, struct link *links, size_t count) {
    struct channel channel = channel_accept(route->listener);
    struct terms terms;
    size_t number = handshake_answer(&channel, route->flow.server_deflates, &terms);
    if (number >= count)
        fail("a request reached the server that no client made");
    struct peer *server = server_of(route, &links[number]);
    server->channel = channel;
    server->terms = terms;
}

static void open_at_once(const struct route *route, struct link *links, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct peer *client = client_of(route, &links[i]);
        client->is_client = true;
        client->channel = channel_dial(route->proxy_port, route->tls);
        handshake_request(&client->channel, i, route->flow.client_deflates);
    }
    for (size_t i = 0; i < count; i++)
        answer_next(route, links, count);
    for (size_t i = 0; i < count; i++) {
        struct peer *client = client_of(route, &links[i]);
        client->terms = handshake_finish(&client->channel);
    }
}

/* Scattered, so that a round is a fair sample of the stream, and links that follow each other do
 * not train the proxy's branch predictor on the same message. */
static size_t first_position(const struct stream *stream, size_t index) {
    uint64_t fraction = (uint32_t)(index * 0x9e3779b9U); /* multiples of the golden ratio */
    return (size_t)(fraction * stream->count >> 32);
}

void links_open(const struct route *route, struct link *links, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct peer blank = {.stream = route->stream,
                             .first_position = first_position(route->stream, i)};
        links[i] = (struct link){blank, blank};
    }
    for (size_t done = 0; done < count; done += LINKS_AT_ONCE)
        open_at_once(route, links + done, size_min(LINKS_AT_ONCE, count - done));
}

static void send_close(struct peer *peer) {
    peer_queue_close(peer);
    channel_flush_all(&peer->channel);
}

static void await_close(struct peer *peer) {
    struct patience patience = {.awaited = "a Close frame"};
    while (!peer->close_received)
        if (!peer_receive(peer))
            patience_spend(&patience);
}

void links_close(struct link *links, size_t count) {
    for (size_t i = 0; i < count; i++) {
        send_close(&links[i].sender);
        send_close(&links[i].receiver);
    }
    for (size_t i = 0; i < count; i++) {
        await_close(&links[i].sender);
        await_close(&links[i].receiver);
        peer_release(&links[i].sender);
        peer_release(&links[i].receiver);
    }
}

void link_send(struct link *link, size_t count) {
    for (size_t i = 0; i < count; i++)
        peer_queue_message(&link->sender);
    channel_flush(&link->sender.channel);
}

bool link_advance(struct link *link) {
    channel_flush(&link->sender.channel);
    bool arrived = peer_receive(&link->receiver);
    if (link->receiver.close_received)
        fail("the proxy sent a Close frame");
    if (link->receiver.received.messages > link->sender.sent.messages)
        fail("a message arrived that was not sent");
    return arrived;
}

void link_collect(struct link *link) {
    struct patience patience = {.awaited = "a message"};
    while (link->receiver.received.messages < link->sender.sent.messages)
        if (!link_advance(link))
            patience_spend(&patience);
}
