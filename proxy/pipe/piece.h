/* What passes from a pipe's reader to its writer: plain, checked payload. */
#pragma once

#include "ws/frame.h"

/* Stands in `frame_left` while a frame is being inflated. */
#define LENGTH_UNKNOWN UINT64_MAX

/* A whole control frame, or the next part of a data frame. */
struct piece {
    struct bytes data;   /* at most PIECE_MAX bytes, valid until the reader's next step */
    uint64_t frame_left; /* plain bytes of this frame still to come */
    enum opcode opcode;  /* of the message, so never OPCODE_CONTINUATION */
    bool final_frame;
};

static inline bool piece_ends_message(const struct piece *piece) {
    return piece->final_frame && piece->frame_left == 0;
}
