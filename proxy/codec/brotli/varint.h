/* Numbers of up to 63 bits, seven to a byte and the lowest first (RFC 9841 4). */
#pragma once

#include "base/buffer.h"

enum { VARINT_MAX = 9 };

/* Returns false, and leaves `in` as it was, if the number is cut short or too long. */
static inline bool varint_take(struct bytes *in, uint64_t *number) {
    *number = 0;
    for (size_t i = 0; i < size_min(in->length, VARINT_MAX); i++) {
        *number |= (uint64_t)(in->data[i] & 0x7f) << 7 * i;
        if (in->data[i] < 0x80) {
            bytes_take(in, i + 1);
            return true;
        }
    }
    return false;
}

static inline size_t varint_length(uint64_t number) {
    size_t length = 1;
    while (number >>= 7)
        length++;
    return length;
}

static inline void varint_append(struct buffer *out, uint64_t number) {
    do {
        uint8_t byte = (number & 0x7f) | (number > 0x7f ? 0x80 : 0);
        buffer_append(out, (struct bytes){&byte, 1});
    } while (number >>= 7);
}

/* A container's footer has its numbers backwards. `room` is at least as long as they are. */
static inline struct bytes varints_reverse(struct bytes numbers, uint8_t *room) {
    for (size_t i = 0; i < numbers.length; i++)
        room[i] = numbers.data[numbers.length - 1 - i];
    return (struct bytes){room, numbers.length};
}
