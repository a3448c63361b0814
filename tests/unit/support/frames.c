#include "support/frames.h"

#include <stdlib.h>

#include "support/unit.h"

static void put_number(struct buffer *stream, uint64_t value, size_t size) {
    while (size-- > 0)
        buffer_append(stream, (struct bytes){&(uint8_t){(uint8_t)(value >> 8 * size)}, 1});
}

static uint64_t take_number(struct bytes *stream, size_t size) {
    struct bytes digits = bytes_take(stream, size);
    uint64_t value = 0;
    for (size_t i = 0; i < digits.length; i++)
        value = value << 8 | digits.data[i];
    return value;
}

static void append_masked(struct buffer *to, struct bytes payload, uint32_t mask) {
    size_t start = to->length;
    buffer_append(to, payload);
    for (size_t i = 0; mask != 0 && i < payload.length; i++)
        to->data[start + i] ^= (uint8_t)(mask >> (24 - 8 * (i % 4)));
}

static size_t length_size(size_t length) {
    return length < 126 ? 0 : length < 65536 ? 2 : 8;
}

void frames_put(struct buffer *stream, bool masked, uint8_t first_byte, struct bytes payload) {
    size_t size = length_size(payload.length);
    uint32_t mask = masked ? 0x37fa213d + (uint32_t)stream->length : 0;
    put_number(stream, first_byte, 1);
    put_number(stream, (masked ? 0x80 : 0) | (size == 0 ? payload.length : 126 + size / 8), 1);
    put_number(stream, payload.length, size);
    put_number(stream, mask, masked ? 4 : 0);
    append_masked(stream, payload, mask);
}

void transcript_add(struct buffer *transcript, uint8_t opcode, struct bytes payload) {
    static const char *const names[OPCODE + 1] = {
        [TEXT] = "text", [BINARY] = "binary", [CLOSE] = "close", [PING] = "ping", [PONG] = "pong"};
    assert_non_null(names[opcode]);
    buffer_print(transcript, "%s(", names[opcode]);
    buffer_append(transcript, payload);
    buffer_append_text(transcript, ") ");
}

/* Returns false if the stream ends within the payload. A header must be whole. */
static bool take_frame(struct bytes *stream, bool masked, struct heard_frame *frame,
                       struct buffer *payload) {
    assert_true(stream->length >= 2);
    frame->first_byte = (uint8_t)take_number(stream, 1);
    size_t second = take_number(stream, 1);
    assert_int_equal(second >> 7, masked);
    second &= 0x7f;
    size_t size = second < 126 ? 0 : second == 126 ? 2 : 8;
    assert_true(stream->length >= size + (masked ? 4 : 0));
    frame->length = size == 0 ? second : take_number(stream, size);
    assert_int_equal(size, length_size(frame->length));
    frame->mask = (uint32_t)take_number(stream, masked ? 4 : 0);
    buffer_clear(payload);
    append_masked(payload, bytes_take(stream, frame->length), frame->mask);
    return payload->length == frame->length;
}

/* The message under way. */
struct assembly {
    struct peer peer;
    uint8_t first_byte; /* 0 between messages */
    struct buffer payload;
    struct buffer plain;
};

static void finish_message(struct assembly *message, struct hearing *hearing) {
    struct bytes content = buffer_bytes(&message->payload);
    if (message->first_byte & RSV1) {
        buffer_clear(&message->plain);
        peer_unpack(&message->peer, content, &message->plain);
        assert_true(content.length > 0 || !(message->first_byte & FIN));
        hearing->has_grown |= message->first_byte & FIN && content.length > message->plain.length;
        content = buffer_bytes(&message->plain);
    }
    transcript_add(&hearing->transcript, message->first_byte & OPCODE, content);
    buffer_clear(&message->payload);
    message->first_byte = 0;
}

static void hear_data(struct hearing *hearing, struct assembly *message, struct heard_frame frame,
                      struct bytes payload) {
    size_t count = hearing->data_frame_count++;
    if ((count & (count - 1)) == 0)
        hearing->data_frames = reallocarray(hearing->data_frames, 2 * count + 1, sizeof frame);
    hearing->data_frames[count] = frame;

    if (message->first_byte) {
        assert_int_equal(frame.first_byte & ~FIN, MORE);
    } else {
        assert_in_range(frame.first_byte & ~(FIN | RSV1), TEXT, BINARY);
        message->first_byte = frame.first_byte;
    }
    buffer_append(&message->payload, payload);
    if (frame.first_byte & FIN)
        finish_message(message, hearing);
}

struct hearing hear(struct bytes stream, bool masked, struct codec_terms terms) {
    struct hearing hearing = {0};
    struct assembly message = {0};
    struct buffer payload = {0};
    peer_open(&message.peer, terms);
    for (struct heard_frame frame = {0}; stream.length > 0;) {
        assert_int_not_equal(frame.first_byte, FIN | CLOSE);
        if (!take_frame(&stream, masked, &frame, &payload)) {
            hearing.ends_in_frame = true;
        } else if ((frame.first_byte & OPCODE) < CLOSE) {
            hear_data(&hearing, &message, frame, buffer_bytes(&payload));
        } else {
            assert_in_range(frame.first_byte, FIN | CLOSE, FIN | PONG);
            assert_in_range(frame.length, 0, 125);
            transcript_add(&hearing.transcript, frame.first_byte & OPCODE, buffer_bytes(&payload));
        }
    }
    peer_close(&message.peer);
    buffer_release(&message.payload);
    buffer_release(&message.plain);
    buffer_release(&payload);
    return hearing;
}

void hearing_release(struct hearing *hearing) {
    buffer_release(&hearing->transcript);
    free(hearing->data_frames);
}
