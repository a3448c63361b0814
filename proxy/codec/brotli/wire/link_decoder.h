/* The shared-brotli decoder (docs/shared-brotli-extension.md). */
#pragma once

#include "codec/codec.h"

/* Enough for a rollout on two links. With more, some messages pay for a new stream. */
enum { SPARE_STREAMS = 4 };

/* What the decoders of one thread share: streams to borrow for the length of a message. They go
 * when a decoder on their terms does, and so never outlast their dictionary.
 * Zeroed at the start, but for `pool`. */
struct link_spares {
    struct pool *pool;
    struct spare_stream {
        struct brotli_decoder *stream;
        struct codec_terms terms;
    } slots[SPARE_STREAMS];
};

/* NULL without memory. */
struct decoder *link_decoder_new(struct link_spares *spares, size_t *toil,
                                 struct codec_terms terms);
