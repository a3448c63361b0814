#include "codec/brotli/wire/payload.h"

#include "codec/codec.h"

enum {
    /* Two bytes can describe a prefix code, whose table takes long to fill and yields nothing. So
     * a turn has this much input at most, and each message counts for some. */
    TURN_INPUT_BYTES = 8192,
    BYTE_TOIL = TURN_TOIL / TURN_INPUT_BYTES,
    CALL_TOIL = TURN_TOIL / 512,
};

static enum decode_result decompress_some(struct payload_decoder *decoder, struct bytes *in,
                                          struct buffer *out, size_t room) {
    size_t offered = size_min(in->length, TURN_INPUT_BYTES);
    struct bytes some = {in->data, offered};
    decoder->state = STREAM_OPEN;
    enum decode_result result = decoder->stream_methods->decompress(decoder, &some, out, room);
    *decoder->toil += CALL_TOIL + BYTE_TOIL * bytes_take(in, offered - some.length).length;
    bool goes_on = decoder->state == STREAM_OPEN && in->length > 0;
    return result == DECODE_DONE && goes_on ? DECODE_FULL : result;
}

static bool may_pause(const struct payload_decoder *decoder) {
    return decoder->stream_methods->may_pause && decoder->stream_methods->may_pause(decoder);
}

enum decode_result payload_decode(struct decoder *base, struct bytes *in, bool last,
                                  struct buffer *out, size_t room) {
    struct payload_decoder *decoder = (struct payload_decoder *)base;
    if (decoder->state == STREAM_OPEN || (decoder->state == STREAM_NONE && in->length > 0)) {
        enum decode_result result = decompress_some(decoder, in, out, room);
        if (result != DECODE_DONE)
            return result;
    }
    if (in->length > 0)
        return decoder_refuse(base, "bytes follow the end of the Brotli stream");
    if (last && decoder->state == STREAM_OPEN && !may_pause(decoder))
        return decoder_refuse(base, "the message ends in the middle of its Brotli stream");
    if (last && decoder->state == STREAM_ENDED)
        decoder->state = STREAM_NONE;
    return DECODE_DONE;
}
