#include "commands/endpoint.h"

#include "ws/close.h"

#include <openssl/evp.h>
#include <openssl/sha.h>

/* A message may inflate to as much as the proxy allows by default. */
static const struct pipe_tuning tuning = {
    .check_utf8 = true, .max_message = 64 * 1024 * 1024, .max_buffer = PIECE_MAX};

bool endpoint_open(struct endpoint *endpoint, enum endpoint_role role, struct wire_shared *wires,
                   struct pipe_shared *shared, int fd, const struct wire_handlers *handlers) {
    *endpoint = (struct endpoint){
        .reader = {shared, &tuning, .from_client = role == ENDPOINT_SERVER},
        .writer = {shared, &tuning, .masks = role == ENDPOINT_CLIENT},
    };
    if (!wire_open(&endpoint->wire, wires, fd, handlers))
        return false;
    wire_set_reading(&endpoint->wire, true);
    return true;
}

void endpoint_release(struct endpoint *endpoint) {
    if (!wire_is_open(&endpoint->wire))
        return;
    wire_close(&endpoint->wire);
    reader_release(&endpoint->reader);
    writer_release(&endpoint->writer);
    buffer_release(&endpoint->frame);
}

void endpoint_send(struct endpoint *endpoint, enum opcode opcode, struct bytes payload) {
    if (endpoint->close_sent)
        return;
    struct piece piece = {payload, .opcode = opcode, .final_frame = true};
    buffer_clear(&endpoint->frame);
    bool written = writer_put(&endpoint->writer, &piece, &endpoint->frame);
    if (written)
        wire_write(&endpoint->wire, buffer_bytes(&endpoint->frame));
    /* Without memory it falls silent, since what it sends must have no gap. */
    endpoint->close_sent = opcode == OPCODE_CLOSE || !written;
}

void endpoint_send_close(struct endpoint *endpoint, uint16_t code, const char *reason) {
    uint8_t payload[CONTROL_PAYLOAD_MAX];
    endpoint_send(endpoint, OPCODE_CLOSE, close_write(code, reason, payload));
}

int endpoint_receive(struct endpoint *endpoint, struct bytes *in, struct piece *piece) {
    int result = reader_next(&endpoint->reader, in, piece);
    if (result < 0) {
        const struct failure_info *info = failure_info((enum failure)(-result));
        endpoint_send_close(endpoint, info->close_code, info->text);
    } else if (result == READER_PIECE && piece->opcode == OPCODE_PING) {
        endpoint_send(endpoint, OPCODE_PONG, piece->data);
    } else if (result == READER_PIECE && piece->opcode == OPCODE_CLOSE) {
        endpoint_send(endpoint, OPCODE_CLOSE, piece->data);
    }
    return result;
}

bool endpoint_accept_value(struct bytes key, char value[ACCEPT_VALUE_SIZE]) {
    struct buffer text = {0};
    buffer_append(&text, key);
    buffer_append_text(&text, "258EAFA5-E914-47DA-95CA-C5AB0DC85B11");
    uint8_t digest[SHA_DIGEST_LENGTH];
    bool hashed = !text.failed && SHA1(text.data, text.length, digest);
    if (hashed)
        EVP_EncodeBlock((uint8_t *)value, digest, sizeof digest);
    buffer_release(&text);
    return hashed;
}
