/* The far end of the two Brotli codecs, message by message. It speaks permessage-brotli through
 * libbrotli, and shared-brotli through the bare encoder and decoder. */
#pragma once

#include "codec/brotli/wire/link_dictionary.h"
#include "codec/codec.h"

#define PLAIN_BROTLI ((struct codec_terms){CODEC_BROTLI, PLAIN_BROTLI_BITS, .takeover = false})
#define SHARED_BROTLI_WITH(dictionary, takeover) \
    ((struct codec_terms){CODEC_SHARED_BROTLI, SHARED_BROTLI_BITS_USUAL, takeover, dictionary})

/* A raw dictionary of generated JSON. Each seed gives another. */
struct link_dictionary *sample_dictionary(uint64_t seed);

/* One direction's stream. Zeroed at the start, but for `terms`. */
struct brotli_peer {
    struct codec_terms terms;
    struct pool *pool;
    struct brotli_scratch *scratch;
    struct brotli_encoder *encoder;
    struct brotli_decoder *decoder;
    struct buffer payload;
};

/* The result lasts until the next call. */
struct bytes brotli_peer_pack(struct brotli_peer *peer, struct bytes message);
/* Appends the message to `out`. Fails the test unless the payload ends as the terms demand. */
void brotli_peer_unpack(struct brotli_peer *peer, struct bytes payload, struct buffer *out);
void brotli_peer_close(struct brotli_peer *peer);
