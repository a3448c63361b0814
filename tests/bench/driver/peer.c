#include "driver/peer.h"

#include "support/fail.h"

enum {
    SENDER_LEVEL = 6, /* as browsers and most servers compress */
    READ_SIZE = 128 * 1024,
};

static enum frame_opcode message_opcode(const struct peer *peer) {
    return peer->stream->binary ? FRAME_BINARY : FRAME_TEXT;
}

static void queue_frame(struct peer *peer, struct frame frame, struct bytes payload) {
    /* The key need not be secret here, only differ from frame to frame. */
    uint32_t key = (uint32_t)(peer->sent.wire_bytes + 1) * 0x9e3779b1U;
    memcpy(frame.key, &key, sizeof key);
    frame.final = true;
    frame.masked = peer->is_client;
    size_t before = peer->channel.queue.length;
    frame_append(&peer->channel.queue, frame, payload);
    peer->sent.wire_bytes += peer->channel.queue.length - before;
}

static struct bytes deflate_message(struct peer *peer, struct bytes message) {
    if (!peer->deflater)
        peer->deflater = deflater_new(SENDER_LEVEL, peer->terms.window_bits, peer->terms.takeover);
    buffer_clear(&peer->deflated);
    deflater_compress(peer->deflater, message, &peer->deflated);
    return buffer_bytes(&peer->deflated);
}

void peer_queue_message(struct peer *peer) {
    struct bytes message = stream_message(peer->stream, peer->first_position + peer->sent.messages);
    struct frame frame = {.opcode = message_opcode(peer), .compressed = peer->terms.deflate};
    queue_frame(peer, frame, frame.compressed ? deflate_message(peer, message) : message);
    peer->sent.messages++;
}

void peer_queue_close(struct peer *peer) {
    queue_frame(peer, (struct frame){.opcode = FRAME_CLOSE}, BYTES("\x03\xe8")); /* 1000 */
}

static void begin_frame(struct peer *peer) {
    struct reading *reading = &peer->reading;
    const struct frame *frame = &reading->frame;
    reading->header_length = 0;
    reading->payload_left = frame->length;
    if (frame->masked == peer->is_client)
        fail("a frame arrived %s", frame->masked ? "masked at a client" : "unmasked at the server");
    if (frame->compressed && (!peer->terms.deflate || reading->within_message))
        fail("a frame arrived marked as compressed where none may be");
    if (frame->opcode == FRAME_CLOSE)
        return;
    if (frame->opcode != (reading->within_message ? FRAME_CONTINUATION : message_opcode(peer)))
        fail("a frame arrived with the unexpected opcode %d", (int)frame->opcode);
    if (reading->within_message)
        return;
    size_t position = peer->first_position + peer->received.messages;
    checker_begin(&reading->checker, stream_message(peer->stream, position), frame->compressed);
    reading->within_message = true;
}

static void end_frame(struct peer *peer) {
    struct reading *reading = &peer->reading;
    if (reading->frame.opcode == FRAME_CLOSE) {
        peer->close_received = true;
    } else if (reading->frame.final) {
        checker_end(&reading->checker);
        reading->within_message = false;
        peer->received.messages++;
    }
}

static void take_header_byte(struct peer *peer, uint8_t byte) {
    struct reading *reading = &peer->reading;
    reading->header[reading->header_length++] = byte;
    if (!frame_parse((struct bytes){reading->header, reading->header_length}, &reading->frame))
        return;
    begin_frame(peer);
    if (reading->payload_left == 0)
        end_frame(peer);
}

static size_t take_payload(struct peer *peer, uint8_t *data, size_t available) {
    struct reading *reading = &peer->reading;
    size_t count = available < reading->payload_left ? available : (size_t)reading->payload_left;
    frame_apply_key(&reading->frame, reading->frame.length - reading->payload_left, data, count);
    if (reading->frame.opcode != FRAME_CLOSE)
        checker_feed(&reading->checker, (struct bytes){data, count});
    reading->payload_left -= count;
    if (reading->payload_left == 0)
        end_frame(peer);
    return count;
}

bool peer_receive(struct peer *peer) {
    uint8_t data[READ_SIZE];
    size_t count = channel_read(&peer->channel, data, sizeof data);
    peer->received.wire_bytes += count;
    for (size_t at = 0; at < count;) {
        if (peer->reading.payload_left > 0)
            at += take_payload(peer, data + at, count - at);
        else
            take_header_byte(peer, data[at++]);
    }
    return count > 0;
}

void peer_release(struct peer *peer) {
    channel_close(&peer->channel);
    deflater_free(peer->deflater);
    buffer_release(&peer->deflated);
    checker_release(&peer->reading.checker);
}
