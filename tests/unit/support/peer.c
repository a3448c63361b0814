#include "support/peer.h"

#include "support/unit.h"

static bool speaks_brotli(const struct peer *peer) {
    enum codec_kind kind = peer->brotli.terms.kind;
    return kind == CODEC_BROTLI || kind == CODEC_SHARED_BROTLI;
}

void peer_open(struct peer *peer, struct codec_terms terms) {
    *peer = (struct peer){.brotli.terms = terms};
}

struct bytes peer_pack(struct peer *peer, struct bytes message) {
    if (speaks_brotli(peer))
        return brotli_peer_pack(&peer->brotli, message);
    if (!peer->deflater.z.state)
        deflater_open(&peer->deflater, peer->brotli.terms);
    return deflater_pack(&peer->deflater, message);
}

void peer_unpack(struct peer *peer, struct bytes payload, struct buffer *out) {
    if (speaks_brotli(peer)) {
        brotli_peer_unpack(&peer->brotli, payload, out);
        return;
    }
    assert_int_equal(peer->brotli.terms.kind, CODEC_DEFLATE);
    if (!peer->inflater.z.state)
        inflater_open(&peer->inflater, peer->brotli.terms);
    inflater_unpack(&peer->inflater, payload, out);
}

void peer_close(struct peer *peer) {
    deflater_close(&peer->deflater);
    inflater_close(&peer->inflater);
    brotli_peer_close(&peer->brotli);
}
