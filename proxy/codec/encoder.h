/* The sending half of a codec: one history of messages, and the means to extend it.
 * It knows nothing of connections or frames. */
#pragma once

#include "base/buffer.h"

struct encoder;

/* The most that one call of `encode` takes. It is also what keeps a worker's turns short. */
enum { ENCODER_PIECE_MAX = 64 * 1024 };

enum encode_result {
    ENCODE_DONE,
    ENCODE_NO_GAIN, /* only for a message in one piece: send it plain, and do not `discard` */
    ENCODE_NO_MEMORY,
};

struct encoder_methods {
    /* Appends the next piece of a message to `out`, compressed and ending on a byte boundary.
     * `last` ends the message. Any piece may be empty.
     *
     * A message in one piece never comes out longer than it went in: the result is then
     * ENCODE_NO_GAIN, and `out` and the history are as if it had not been offered. To have it
     * compressed at any price, begin with an empty piece, which DEFLATE writes nothing for. */
    enum encode_result (*encode)(struct encoder *encoder, struct bytes piece, bool last,
                                 struct buffer *out);

    /* The message of several pieces that is under way, or has just ended, goes plain after all.
     * Nothing later will refer to it. */
    void (*discard)(struct encoder *encoder);

    /* Gives memory back, keeping a few KB of recent history. It may be called within a message,
     * and need do nothing then. */
    void (*rest)(struct encoder *encoder);

    void (*free)(struct encoder *encoder);
};

/* The first member of each kind of encoder. */
struct encoder {
    const struct encoder_methods *methods;
};

/* For an encoder whose `discard` keeps the earlier history: the result of a message in one piece,
 * which it has just appended to `out` from `start` on. */
static inline enum encode_result encoder_judge(struct encoder *encoder, struct bytes message,
                                               struct buffer *out, size_t start) {
    if (out->length - start <= message.length)
        return ENCODE_DONE;
    out->length = start;
    encoder->methods->discard(encoder);
    return ENCODE_NO_GAIN;
}
