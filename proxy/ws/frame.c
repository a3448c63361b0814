#include "ws/frame.h"

enum { FIN_BIT = 0x80, RSV_BITS = 0x70, OPCODE_BITS = 0x0f, MASK_BIT = 0x80, LENGTH_BITS = 0x7f };
enum { LENGTH_FOLLOWS_IN_2 = 126, LENGTH_FOLLOWS_IN_8 = 127 };

static size_t length_bytes_after(uint8_t short_length) {
    if (short_length < LENGTH_FOLLOWS_IN_2)
        return 0;
    return short_length == LENGTH_FOLLOWS_IN_2 ? 2 : 8;
}

size_t frame_read_header(struct bytes in, struct frame_header *header) {
    if (in.length < 2)
        return 0;
    bool masked = in.data[1] & MASK_BIT;
    uint8_t short_length = in.data[1] & LENGTH_BITS;
    size_t mask_at = 2 + length_bytes_after(short_length);
    size_t size = mask_at + (masked ? sizeof header->mask : 0);
    if (in.length < size)
        return 0;

    /* A length in a longer form than it needs is accepted: it is unambiguous, and peers send it. */
    *header = (struct frame_header){
        .length = mask_at == 2 ? short_length : 0,
        .opcode = in.data[0] & OPCODE_BITS,
        .reserved = in.data[0] & RSV_BITS,
        .final = in.data[0] & FIN_BIT,
        .masked = masked,
    };
    for (size_t i = 2; i < mask_at; i++)
        header->length = header->length << 8 | in.data[i];
    if (masked)
        memcpy(&header->mask, in.data + mask_at, sizeof header->mask);
    return size;
}

size_t frame_write_header(const struct frame_header *header, uint8_t out[FRAME_HEADER_MAX]) {
    uint8_t short_length = LENGTH_FOLLOWS_IN_8;
    if (header->length <= UINT16_MAX)
        short_length = (uint8_t)size_min(header->length, LENGTH_FOLLOWS_IN_2);
    out[0] = (header->final ? FIN_BIT : 0) | header->reserved | header->opcode;
    out[1] = (header->masked ? MASK_BIT : 0) | short_length;
    size_t size = 2;
    for (size_t left = length_bytes_after(short_length); left-- > 0;)
        out[size++] = (uint8_t)(header->length >> 8 * left);
    if (!header->masked)
        return size;
    memcpy(out + size, &header->mask, sizeof header->mask);
    return size + sizeof header->mask;
}

enum failure frame_check(const struct frame_header *header, bool from_client, bool may_compress) {

    if (header->reserved & ~(may_compress && !opcode_is_control(header->opcode) ? FRAME_RSV1 : 0))
        return FAILURE_RESERVED_BIT;
    if ((header->opcode & 7) > 2)
        return FAILURE_UNKNOWN_OPCODE;
    if (header->masked != from_client)
        return from_client ? FAILURE_UNMASKED_FRAME : FAILURE_MASKED_FRAME;
    if (header->length > INT64_MAX)
        return FAILURE_FRAME_LENGTH;
    if (opcode_is_control(header->opcode) &&
        (!header->final || header->length > CONTROL_PAYLOAD_MAX))
        return FAILURE_CONTROL_FRAME;
    return FAILURE_NONE;
}
