#include "driver/frame.h"

#include "support/fail.h"

enum {
    BIT_FINAL = 0x80,
    BIT_COMPRESSED = 0x40,
    BITS_RESERVED = 0x30,
    BITS_OPCODE = 0x0f,
    BIT_MASKED = 0x80,
    BITS_LENGTH = 0x7f,
    LENGTH_16 = 126,
    LENGTH_64 = 127,
};

static size_t extended_length_size(unsigned length_code) {
    if (length_code < LENGTH_16)
        return 0;
    return length_code == LENGTH_16 ? sizeof(uint16_t) : sizeof(uint64_t);
}

static unsigned length_code_of(size_t length) {
    if (length < LENGTH_16)
        return (unsigned)length;
    return length <= UINT16_MAX ? LENGTH_16 : LENGTH_64;
}

void frame_append(struct buffer *out, struct frame frame, struct bytes payload) {
    uint8_t *header = must_reserve(out, FRAME_HEADER_MAX + payload.length);
    unsigned length_code = length_code_of(payload.length);
    size_t size = 0;
    header[size++] = (uint8_t)((frame.final ? BIT_FINAL : 0) |
                               (frame.compressed ? BIT_COMPRESSED : 0) | frame.opcode);
    header[size++] = (uint8_t)((frame.masked ? BIT_MASKED : 0) | length_code);
    for (size_t left = extended_length_size(length_code); left > 0; left--)
        header[size++] = (uint8_t)((uint64_t)payload.length >> (8 * (left - 1)));
    out->length += size;
    if (frame.masked)
        buffer_append(out, (struct bytes){frame.key, FRAME_KEY_SIZE});
    buffer_append(out, payload);
    frame_apply_key(&frame, 0, out->data + out->length - payload.length, payload.length);
}

bool frame_parse(struct bytes header, struct frame *frame) {
    if (header.length < 2)
        return false;
    const uint8_t *start = bytes_take(&header, 2).data;
    unsigned length_code = start[1] & BITS_LENGTH;
    bool masked = start[1] & BIT_MASKED;
    if (header.length < extended_length_size(length_code) + (masked ? FRAME_KEY_SIZE : 0))
        return false;
    if (start[0] & BITS_RESERVED)
        fail("a frame arrived with a reserved bit set");
    *frame = (struct frame){.opcode = start[0] & BITS_OPCODE,
                            .final = start[0] & BIT_FINAL,
                            .compressed = start[0] & BIT_COMPRESSED,
                            .masked = masked,
                            .length = length_code < LENGTH_16 ? length_code : 0};
    struct bytes extended = bytes_take(&header, extended_length_size(length_code));
    for (size_t i = 0; i < extended.length; i++)
        frame->length = frame->length << 8 | extended.data[i];
    if (masked)
        memcpy(frame->key, header.data, FRAME_KEY_SIZE);
    return true;
}

void frame_apply_key(const struct frame *frame, uint64_t offset, uint8_t *payload, size_t count) {
    for (size_t i = 0; frame->masked && i < count; i++)
        payload[i] ^= frame->key[(offset + i) % FRAME_KEY_SIZE];
}
