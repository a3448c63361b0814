#include "support/brotli_peer.h"

#include "codec/brotli/decode/decoder.h"
#include "codec/brotli/encode/encoder.h"
#include "support/sample_messages.h"

#include <brotli/decode.h>
#include <brotli/encode.h>

enum { DICTIONARY_BYTES = 2000, QUALITY = 2, ROOM = 16384 };

struct link_dictionary *sample_dictionary(uint64_t seed) {
    struct buffer file = {0};
    const char *refusal;
    struct link_dictionary *dictionary = link_dictionary_new(
        sample_message(&file, &(struct random){seed}, SAMPLE_JSON, DICTIONARY_BYTES), &refusal);
    buffer_release(&file);
    assert_null(refusal);
    return dictionary;
}

static void pack_plain(struct bytes message, struct buffer *payload) {
    size_t room = BrotliEncoderMaxCompressedSize(message.length);
    uint8_t *to = buffer_reserve(payload, room);
    payload->length = room;
    assert_true(BrotliEncoderCompress(QUALITY, PLAIN_BROTLI_BITS, BROTLI_MODE_GENERIC,
                                      message.length, message.data, &payload->length, to));
}

struct bytes brotli_peer_pack(struct brotli_peer *peer, struct bytes message) {
    buffer_clear(&peer->payload);
    if (peer->terms.kind == CODEC_BROTLI) {
        pack_plain(message, &peer->payload);
        return buffer_bytes(&peer->payload);
    }
    if (!peer->encoder) {
        peer->pool = pool_new();
        peer->scratch = brotli_scratch_new();
        peer->encoder = brotli_encoder_new(peer->terms.dictionary->index, peer->scratch, peer->pool,
                                           peer->terms.window_bits);
    }
    enum brotli_step step = peer->terms.takeover ? BROTLI_STEP_FLUSH : BROTLI_STEP_FINISH;
    assert_true(brotli_encode(peer->encoder, message, step, &peer->payload));
    return buffer_bytes(&peer->payload);
}

static void unpack_plain(struct bytes payload, struct buffer *out) {
    BrotliDecoderState *state = BrotliDecoderCreateInstance(NULL, NULL, NULL);
    BrotliDecoderResult result;
    do {
        uint8_t *to = buffer_reserve(out, ROOM);
        size_t left = ROOM;
        result =
            BrotliDecoderDecompressStream(state, &payload.length, &payload.data, &left, &to, NULL);
        out->length += ROOM - left;
    } while (result == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT);
    BrotliDecoderDestroyInstance(state);
    assert_int_equal(result, BROTLI_DECODER_RESULT_SUCCESS);
    assert_int_equal(payload.length, 0);
}

void brotli_peer_unpack(struct brotli_peer *peer, struct bytes payload, struct buffer *out) {
    if (peer->terms.kind == CODEC_BROTLI) {
        unpack_plain(payload, out);
        return;
    }
    if (!peer->decoder) {
        struct brotli_limits limits = {.window_bits = peer->terms.window_bits};
        peer->pool = pool_new();
        peer->decoder = brotli_decoder_new(peer->terms.dictionary->parsed, peer->pool, limits);
    }
    enum brotli_status status = BROTLI_FULL;
    while (status == BROTLI_FULL)
        status = brotli_decode(peer->decoder, &payload, out, ROOM);
    assert_int_equal(payload.length, 0);
    assert_int_equal(status, peer->terms.takeover ? BROTLI_NEEDS_INPUT : BROTLI_ENDED);
    if (peer->terms.takeover)
        assert_true(brotli_decoder_is_flushed(peer->decoder));
    else
        brotli_decoder_reset(peer->decoder);
}

void brotli_peer_close(struct brotli_peer *peer) {
    brotli_encoder_free(peer->encoder);
    brotli_decoder_free(peer->decoder);
    brotli_scratch_free(peer->scratch);
    pool_free(peer->pool);
    buffer_release(&peer->payload);
}
