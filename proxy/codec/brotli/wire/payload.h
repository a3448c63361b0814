/* What the two Brotli codecs' decoders share: how a message's payload relates to a stream. It may
 * be empty, and else ends with its stream, or at a place where the codec lets that stay open. */
#pragma once

#include "codec/decoder.h"

struct payload_decoder;

enum stream_state {
    STREAM_NONE,
    STREAM_OPEN,
    STREAM_ENDED, /* and its message has not */
};

struct stream_methods {
    /* As `decode`. It opens a stream if there is none, and sets STREAM_ENDED at its end. */
    enum decode_result (*decompress)(struct payload_decoder *decoder, struct bytes *in,
                                     struct buffer *out, size_t room);
    /* Whether a message may end here, with the stream open. NULL for never. */
    bool (*may_pause)(const struct payload_decoder *decoder);
};

/* The first member of both decoders. */
struct payload_decoder {
    struct decoder base;
    const struct stream_methods *stream_methods;
    size_t *toil;
    enum stream_state state;
};

/* Their `decode`. */
enum decode_result payload_decode(struct decoder *base, struct bytes *in, bool last,
                                  struct buffer *out, size_t room);
