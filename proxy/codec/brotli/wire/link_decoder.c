#include "codec/brotli/wire/link_decoder.h"

#include "codec/brotli/decode/decoder.h"
#include "codec/brotli/wire/link_dictionary.h"
#include "codec/brotli/wire/payload.h"

#include <stdlib.h>

struct link_decoder {
    struct payload_decoder payload;
    struct link_spares *spares;
    struct codec_terms terms;
    struct brotli_decoder *stream; /* from a stream's first byte to its end */
};

/* The caller owns the result, which may be NULL. */
static struct brotli_decoder *take_spare(const struct link_decoder *decoder) {
    for (size_t i = 0; i < SPARE_STREAMS; i++) {
        struct spare_stream *slot = &decoder->spares->slots[i];
        struct brotli_decoder *stream = slot->stream;
        if (stream && slot->terms.dictionary == decoder->terms.dictionary &&
            slot->terms.window_bits == decoder->terms.window_bits) {
            slot->stream = NULL;
            return stream;
        }
    }
    return NULL;
}

static bool begin_stream(struct link_decoder *decoder) {
    struct brotli_limits limits = {.window_bits = decoder->terms.window_bits};
    decoder->stream = take_spare(decoder);
    if (!decoder->stream)
        decoder->stream =
            brotli_decoder_new(decoder->terms.dictionary->parsed, decoder->spares->pool, limits);
    return decoder->stream != NULL;
}

static void end_stream(struct link_decoder *decoder) {
    struct spare_stream *slot = decoder->spares->slots;
    brotli_decoder_free(take_spare(decoder));
    while (slot->stream && slot < decoder->spares->slots + SPARE_STREAMS - 1)
        slot++;
    brotli_decoder_free(slot->stream);
    brotli_decoder_reset(decoder->stream);
    *slot = (struct spare_stream){decoder->stream, decoder->terms};
    decoder->stream = NULL;
    decoder->payload.state = STREAM_ENDED;
}

static enum decode_result decompress(struct payload_decoder *payload, struct bytes *in,
                                     struct buffer *out, size_t room) {
    struct link_decoder *decoder = (struct link_decoder *)payload;
    if (!decoder->stream && !begin_stream(decoder))
        return DECODE_NO_MEMORY;
    switch (brotli_decode(decoder->stream, in, out, room)) {
    case BROTLI_ENDED:
        end_stream(decoder);
        return DECODE_DONE;
    case BROTLI_NEEDS_INPUT:
        return DECODE_DONE;
    case BROTLI_FULL:
        return DECODE_FULL;
    case BROTLI_NO_MEMORY:
        return DECODE_NO_MEMORY;
    default:
        return decoder_refuse(&decoder->payload.base, brotli_decoder_fault(decoder->stream));
    }
}

static bool may_pause(const struct payload_decoder *payload) {
    const struct link_decoder *decoder = (const struct link_decoder *)payload;
    return decoder->terms.takeover && brotli_decoder_is_flushed(decoder->stream);
}

static void rest(struct decoder *base) {
    struct link_decoder *decoder = (struct link_decoder *)base;
    if (decoder->stream)
        brotli_decoder_rest(decoder->stream);
    brotli_decoder_free(take_spare(decoder));
}

static void free_decoder(struct decoder *base) {
    struct link_decoder *decoder = (struct link_decoder *)base;
    brotli_decoder_free(decoder->stream);
    brotli_decoder_free(take_spare(decoder));
    free(decoder);
}

struct decoder *link_decoder_new(struct link_spares *spares, size_t *toil,
                                 struct codec_terms terms) {
    static const struct decoder_methods methods = {payload_decode, rest, free_decoder};
    static const struct stream_methods stream_methods = {decompress, may_pause};
    struct link_decoder *decoder = malloc(sizeof *decoder);
    if (!decoder)
        return NULL;
    *decoder =
        (struct link_decoder){.payload = {{.methods = &methods}, .stream_methods = &stream_methods},
                              .spares = spares,
                              .terms = terms};
    decoder->payload.toil = toil;
    return &decoder->payload.base;
}
