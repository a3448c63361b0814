/* The frame header of RFC 6455 5.2. */
#pragma once

#include "base/bytes.h"
#include "base/failure.h"

enum opcode {
    OPCODE_CONTINUATION = 0,
    OPCODE_TEXT = 1,
    OPCODE_BINARY = 2,
    OPCODE_CLOSE = 8,
    OPCODE_PING = 9,
    OPCODE_PONG = 10,
};

enum {
    FRAME_RSV1 = 0x40, /* "compressed" */
    FRAME_HEADER_MAX = 14,
    CONTROL_PAYLOAD_MAX = 125,
};

struct frame_header {
    uint64_t length;
    uint32_t mask;    /* as mask_copy takes it */
    uint8_t opcode;   /* an `enum opcode`, or a reserved value */
    uint8_t reserved; /* the three RSV bits, in their places in the first byte */
    bool final;
    bool masked;
};

static inline bool opcode_is_control(uint8_t opcode) {
    return opcode & 8;
}

/* Reads one frame header from the front of `in`, without judging it.
 * Returns its length, or 0 if more bytes are needed. */
size_t frame_read_header(struct bytes in, struct frame_header *header);

/* Writes the shortest form of `header`, and returns its length. */
size_t frame_write_header(const struct frame_header *header, uint8_t out[FRAME_HEADER_MAX]);

/* Judges a header by itself, whatever came before it. `may_compress` says that an extension has
 * given RSV1 a meaning on a data frame in this place. */
enum failure frame_check(const struct frame_header *header, bool from_client, bool may_compress);
