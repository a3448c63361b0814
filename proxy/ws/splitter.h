/* Finds the frames in a stream of bytes, however the stream is cut. It judges nothing. */
#pragma once

#include "ws/frame.h"

/* Zeroed at the start of a stream. */
struct splitter {
    struct frame_header header; /* of the current frame */
    uint64_t left;              /* of its payload */
    bool in_frame;
    uint8_t partial_length;
    uint8_t partial[FRAME_HEADER_MAX];
};

/* Between frames: takes a header from `in`. Returns false if `in` ran out first. */
bool splitter_begin_frame(struct splitter *splitter, struct bytes *in);

/* In a frame: the part of `in` that is payload, still masked. */
static inline struct bytes splitter_peek(const struct splitter *splitter, struct bytes in) {
    return (struct bytes){in.data, splitter->left < in.length ? splitter->left : in.length};
}

/* The mask, turned to fit the next byte of payload. */
uint32_t splitter_mask(const struct splitter *splitter);

/* Takes `count` bytes of payload from `in`. The caller clears `in_frame` when it is done. */
static inline void splitter_advance(struct splitter *splitter, struct bytes *in, size_t count) {
    splitter->left -= bytes_take(in, count).length;
}

/* Whether the stream so far ends with a whole frame. */
static inline bool splitter_at_boundary(const struct splitter *splitter) {
    return !splitter->in_frame && splitter->partial_length == 0;
}
