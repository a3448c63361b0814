/* The frames of RFC 6455 5.2. The driver has its own reading of them, so that a fault in the
 * proxy's cannot hide from it. */
#pragma once

#include "base/buffer.h"

enum { FRAME_HEADER_MAX = 14, FRAME_KEY_SIZE = 4 };

enum frame_opcode {
    FRAME_CONTINUATION = 0,
    FRAME_TEXT = 1,
    FRAME_BINARY = 2,
    FRAME_CLOSE = 8,
};

struct frame {
    enum frame_opcode opcode;
    bool final;
    bool compressed;
    bool masked;
    uint8_t key[FRAME_KEY_SIZE];
    uint64_t length;
};

/* Appends a whole frame. `frame.length` is not looked at. */
void frame_append(struct buffer *out, struct frame frame, struct bytes payload);

/* False if `header` is only the beginning of one. */
bool frame_parse(struct bytes header, struct frame *frame);

/* Masks or unmasks `count` bytes that lie `offset` bytes into the payload. */
void frame_apply_key(const struct frame *frame, uint64_t offset, uint8_t *payload, size_t count);
