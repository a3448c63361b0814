/* The Brotli encoder with a decoder as its receiver, which checks every flush and every stream. */
#pragma once

#include "codec/brotli/encode/encoder.h"
#include "support/brotli_reading.h"

struct brotli_link {
    const struct brotli_dictionary *dictionary;
    unsigned window_bits;
    struct pool *pool; /* the encoder's alone */
    struct brotli_scratch *scratch;
    struct brotli_encoder *encoder;
    struct brotli_reading reading;
    /* Of the stream under way, or of the one that has just ended. */
    struct buffer text;
    struct buffer stream;
    bool ended;
    /* How much of each the receiver has had. */
    size_t text_received;
    size_t stream_received;
};

/* `index` is that of `dictionary`. Either may be NULL. */
struct brotli_link brotli_link_open(const struct brotli_dictionary *dictionary,
                                    const struct brotli_index *index, unsigned window_bits);
void brotli_link_close(struct brotli_link *link);

/* Encodes, and shows the receiver nothing. */
void brotli_link_encode(struct brotli_link *link, struct bytes piece, enum brotli_step step);
/* Encodes, and unless `step` is to continue, checks what the receiver gets and marks the place.
 * A finished stream without a dictionary also goes through libbrotli. Returns how many bytes the
 * receiver got. */
size_t brotli_link_send(struct brotli_link *link, struct bytes piece, enum brotli_step step);
/* Takes back all that the receiver has not had. */
void brotli_link_undo(struct brotli_link *link);

/* The size of `text` as a checked stream of its own, given in pieces of `piece_length`. */
size_t brotli_link_send_stream(struct brotli_link *link, struct bytes text, size_t piece_length);
