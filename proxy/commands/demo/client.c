#include "commands/demo/client.h"

#include "commands/demo/feed.h"
#include "commands/demo/market.h"
#include "commands/upgrade.h"

#include <errno.h>
#include <stdlib.h>

struct client {
    struct endpoint endpoint; /* first, so that a handler can cast its argument */
    client_done *done;
    void *owner;
    struct upgrade upgrade;
    struct buffer refusal;
    bool upgraded;
    struct market market;
    struct buffer message; /* what has arrived of the current one */
    struct buffer expected;
    struct measurement measurement;
};

/* Those below that return text return the fault, or NULL. */

static const char *read_response(struct client *client, struct bytes *in) {
    struct buffer *refusal = &client->refusal;
    enum upgrade_progress progress = upgrade_read_response(&client->upgrade, in, refusal);
    if (progress == UPGRADE_PARTIAL)
        return NULL;
    if (progress == UPGRADE_FAILED) {
        buffer_append(refusal, BYTES("\0"));
        return refusal->failed ? failure_info(FAILURE_NO_MEMORY)->text : (char *)refusal->data;
    }
    client->upgraded = true;
    client->endpoint.reader.terms = client->upgrade.terms;
    client->measurement.compressed = client->upgrade.terms.kind != CODEC_NONE;
    client->measurement.plain_bytes = client->upgrade.response.text.length;
    return NULL;
}

static size_t plain_frame_size(size_t length) {
    uint8_t header[FRAME_HEADER_MAX];
    return frame_write_header(&(struct frame_header){.length = length}, header) + length;
}

static const char *check_piece(struct client *client, const struct piece *piece) {
    struct buffer *message = &client->message;
    if (piece->opcode != OPCODE_TEXT || message->length + piece->data.length > PIECE_MAX)
        return "a message is not one of the feed's";
    buffer_append(message, piece->data);
    if (!piece_ends_message(piece))
        return NULL;
    if (message->failed || !market_next(&client->market, &client->expected))
        return failure_info(FAILURE_NO_MEMORY)->text;
    if (!bytes_same(buffer_bytes(message), buffer_bytes(&client->expected)))
        return "a message differs from what the feed sent";
    client->measurement.messages++;
    client->measurement.plain_bytes += plain_frame_size(message->length);
    buffer_clear(message);
    return NULL;
}

static const char *read_frames(struct client *client, struct bytes *in) {
    const char *fault = NULL;
    while (!fault && !client->endpoint.close_sent) {
        struct piece piece;
        int result = endpoint_receive(&client->endpoint, in, &piece);
        if (result == READER_STARVED)
            break;
        if (result < 0)
            fault = failure_info((enum failure)(-result))->text;
        else if (!opcode_is_control(piece.opcode))
            fault = check_piece(client, &piece);
    }
    return fault;
}

static void finish(struct client *client, const char *fault) {
    if (!fault && client->measurement.messages != FEED_SAMPLE_MESSAGES)
        fault = "the connection ended before the sample did";
    client->measurement.wire_bytes = client->endpoint.wire.bytes_in;
    client->done(client->owner, &client->measurement, fault);
    endpoint_release(&client->endpoint);
}

static void on_readable(struct wire *wire) {
    struct client *client = (struct client *)wire;
    struct bytes in = wire_read(wire);
    const char *fault = client->upgraded ? NULL : read_response(client, &in);
    if (!fault && client->upgraded)
        fault = read_frames(client, &in);
    if (fault || client->endpoint.close_sent || wire->input_ended)
        finish(client, fault);
}

static void on_flushed(struct wire *wire) {
    if (wire->output == OUTPUT_BROKEN)
        finish((struct client *)wire, "the connection broke");
}

static bool send_request(struct client *client, const char *host) {
    struct upgrade_request wanted = {.host = host, .target = FEED_SAMPLE_PATH};
    struct buffer request = {0};
    bool ready = upgrade_write_request(&client->upgrade, &wanted, &request);
    if (ready)
        wire_write(&client->endpoint.wire, buffer_bytes(&request));
    buffer_release(&request);
    return ready;
}

struct client *client_start(struct wire_shared *wires, struct pipe_shared *shared,
                            const struct entrance *entrance, client_done *done, void *owner) {
    static const struct wire_handlers handlers = {on_readable, on_flushed};
    struct client *client = malloc(sizeof *client);
    if (!client)
        return NULL;
    *client = (struct client){.done = done, .owner = owner};
    market_start(&client->market);
    int fd = entrance_connect(entrance);
    if (fd >= 0 &&
        endpoint_open(&client->endpoint, ENDPOINT_CLIENT, wires, shared, fd, &handlers) &&
        send_request(client, entrance->host))
        return client;
    int error = fd < 0 ? errno : ENOMEM;
    client_free(client);
    errno = error;
    return NULL;
}

void client_free(struct client *client) {
    if (!client)
        return;
    endpoint_release(&client->endpoint);
    upgrade_release(&client->upgrade);
    buffer_release(&client->refusal);
    buffer_release(&client->message);
    buffer_release(&client->expected);
    free(client);
}
