/* The receiving half of a codec. It knows nothing of connections or frames. */
#pragma once

#include "base/buffer.h"

struct decoder;

enum decode_result {
    DECODE_DONE, /* all of the input is decoded */
    DECODE_FULL, /* call again with the rest of the input, even if that is nothing */
    DECODE_CORRUPT,
    DECODE_NO_MEMORY,
};

struct decoder_methods {
    /* Decodes from the front of `in`, and appends at most `room` bytes to `out`.
     * `last` says that the message ends with `in`. */
    enum decode_result (*decode)(struct decoder *decoder, struct bytes *in, bool last,
                                 struct buffer *out, size_t room);

    /* Gives back all but the history that the sender may still refer to. It may be called within a
     * message, and need do nothing then. */
    void (*rest)(struct decoder *decoder);

    void (*free)(struct decoder *decoder);
};

/* The first member of each kind of decoder. */
struct decoder {
    const struct decoder_methods *methods;
    const char *fault; /* after DECODE_CORRUPT: a lasting text with the cause, or NULL */
};

static inline enum decode_result decoder_refuse(struct decoder *decoder, const char *fault) {
    decoder->fault = fault;
    return DECODE_CORRUPT;
}
