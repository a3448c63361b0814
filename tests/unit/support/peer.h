/* One direction of the far end of any codec: it either packs or unpacks. It may not move. */
#pragma once

#include "support/brotli_peer.h"
#include "support/zlib_peer.h"

struct peer {
    struct deflater deflater;
    struct inflater inflater;
    struct brotli_peer brotli;
};

void peer_open(struct peer *peer, struct codec_terms terms);
/* The result lasts until the next call. */
struct bytes peer_pack(struct peer *peer, struct bytes message);
/* Appends the message to `out`. */
void peer_unpack(struct peer *peer, struct bytes payload, struct buffer *out);
void peer_close(struct peer *peer);
