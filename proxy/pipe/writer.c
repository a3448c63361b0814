#include "pipe/writer.h"

#include "ws/mask.h"

/* A message that streams is compressed only if its start shrinks by this share. That outweighs
 * what stored blocks would add to the rest, should that not shrink at all. */
enum { STREAMING_GAIN_DIVISOR = 64 };

/* Frames */

static bool write_payload(struct writer *writer, struct bytes payload, struct buffer *out) {
    uint8_t *to = buffer_reserve(out, payload.length);
    if (!to || payload.length == 0)
        return to != NULL;
    if (writer->masks)
        writer->mask = mask_copy(writer->shared->cpu, to, payload, writer->mask);
    else
        memcpy(to, payload.data, payload.length);
    out->length += payload.length;
    return true;
}

/* Writes `header`, and as much of its payload as is at hand. */
static bool write_frame(struct writer *writer, struct frame_header header, struct bytes payload,
                        struct buffer *out) {
    uint8_t *to = buffer_reserve(out, FRAME_HEADER_MAX + payload.length);
    if (!to || (writer->masks && !mask_source_next(&writer->shared->masks, &writer->mask)))
        return false;
    header.masked = writer->masks;
    header.mask = writer->mask;
    out->length += frame_write_header(&header, to);
    return write_payload(writer, payload, out);
}

static struct frame_header next_data_header(struct writer *writer, uint64_t length, bool compressed,
                                            bool final) {
    struct frame_header header = {.length = length, .final = final};
    if (!writer->continuing)
        header.opcode = writer->opcode;
    if (compressed && (!writer->continuing || codec_is_per_frame(writer->terms.kind)))
        header.reserved = FRAME_RSV1;
    writer->continuing = !final;
    return header;
}

static bool write_plain(struct writer *writer, struct bytes payload, bool final,
                        struct buffer *out) {
    return write_frame(writer, next_data_header(writer, payload.length, false, final), payload,
                       out);
}

static bool write_compressed(struct writer *writer, const struct buffer *payload, bool final,
                             struct buffer *out) {
    struct frame_header header = next_data_header(writer, payload->length, true, final);
    return write_frame(writer, header, buffer_bytes(payload), out);
}

/* Holding back */

/* The size of a streamed fragment before compression, and of the encoder's pieces. */
static size_t step_size(const struct writer *writer) {
    return size_min(PIECE_MAX, writer->tuning->max_buffer);
}

static size_t most_held(const struct writer *writer) {
    return writer->shared->frugal ? step_size(writer) : writer->tuning->max_buffer;
}

/* Moves bytes from `data` to `held`, while that has fewer than `limit`. */
static bool hold(struct writer *writer, struct bytes *data, size_t limit) {
    buffer_append(&writer->held, bytes_take(data, limit - size_min(limit, writer->held.length)));
    return !writer->held.failed;
}

static void forget_held(struct writer *writer) {
    buffer_release(&writer->held);
    buffer_release(&writer->packed);
    writer->held_encoded = 0;
}

/* Toward a plain leg */

/* A large plain frame keeps its one header, since some receivers cannot join fragments. */
static bool stream_frame(struct writer *writer, const struct piece *piece, struct buffer *out) {
    bool written;
    if (writer->state == WRITER_IN_FRAME) {
        written = write_payload(writer, piece->data, out);
    } else {
        uint64_t length = piece->data.length + piece->frame_left;
        struct frame_header header = next_data_header(writer, length, false, piece->final_frame);
        written = write_frame(writer, header, piece->data, out);
    }
    if (written)
        writer->state = piece->frame_left > 0 ? WRITER_IN_FRAME : WRITER_HOLDING;
    return written;
}

static bool put_plain(struct writer *writer, const struct piece *piece, struct buffer *out) {
    size_t most = most_held(writer);
    bool untouched = writer->state == WRITER_HOLDING && writer->held.length == 0;
    bool needs_holding = piece->frame_left == LENGTH_UNKNOWN ||
                         (piece->frame_left > 0 && piece->data.length + piece->frame_left <= most);
    if (writer->state == WRITER_IN_FRAME || (untouched && !needs_holding))
        return stream_frame(writer, piece, out);

    for (struct bytes data = piece->data;;) {
        if (!hold(writer, &data, writer->state == WRITER_HOLDING ? most : step_size(writer)))
            return false;
        if (data.length == 0)
            break;
        if (!write_plain(writer, buffer_bytes(&writer->held), false, out))
            return false;
        buffer_clear(&writer->held);
        writer->state = WRITER_STREAMING_PLAIN;
    }
    if (piece->frame_left > 0)
        return true;
    bool written = write_plain(writer, buffer_bytes(&writer->held), piece->final_frame, out);
    forget_held(writer);
    writer->state = WRITER_HOLDING;
    return written;
}

/* Toward a compressed leg */

static enum encode_result encode(struct writer *writer, struct bytes piece, bool last,
                                 struct buffer *out) {
    if (!writer->encoder)
        writer->encoder =
            codec_new_encoder(writer->shared->codecs, writer->terms, writer->tuning->level);
    if (!writer->encoder)
        return ENCODE_NO_MEMORY;
    return writer->encoder->methods->encode(writer->encoder, piece, last, out);
}

static bool must_compress(const struct writer *writer, size_t length) {
    bool wanted = writer->tuning->always_compress && length >= writer->tuning->min_size;
    return writer->terms.kind == CODEC_DEFLATE && (wanted || writer->quirks.compressed_only);
}

static enum encode_result encode_whole(struct writer *writer, struct bytes message,
                                       struct buffer *out) {
    bool worth_trying = message.length > 0 && message.length >= writer->tuning->min_size;
    enum encode_result result = worth_trying ? encode(writer, message, true, out) : ENCODE_NO_GAIN;
    if (result != ENCODE_NO_GAIN || !must_compress(writer, message.length))
        return result;
    /* An encoder declines only a message that comes in one piece. */
    result = encode(writer, BYTES(""), false, out);
    return result == ENCODE_DONE ? encode(writer, message, true, out) : result;
}

/* The common case: what the encoder takes for a whole message, in one piece. */
static bool write_small_message(struct writer *writer, struct bytes message, bool final,
                                struct buffer *out) {
    struct buffer *encoded = &writer->shared->encoded;
    buffer_clear(encoded);
    switch (encode_whole(writer, message, encoded)) {
    case ENCODE_DONE:
        return write_compressed(writer, encoded, final, out);
    case ENCODE_NO_GAIN:
        return write_plain(writer, message, final, out);
    default:
        return false;
    }
}

/* A held message is encoded as it arrives, so that no one step takes long. */
static bool encode_held(struct writer *writer, bool last) {
    struct bytes fresh = buffer_bytes(&writer->held);
    bytes_take(&fresh, writer->held_encoded);
    writer->held_encoded = writer->held.length;
    return encode(writer, fresh, last, &writer->packed) == ENCODE_DONE;
}

static bool may_compress_fragments(const struct writer *writer) {
    return !writer->quirks.whole_compressed_only &&
           !(writer->quirks.unbroken_compressed_only && writer->interruptible);
}

/* Decides how a message of several pieces travels, once it has ended or outgrown `max_buffer`. */
static bool choose_form(struct writer *writer, bool last) {
    if (!encode_held(writer, last))
        return false;
    size_t plain = writer->held.length;
    size_t packed = writer->packed.length;
    bool gains = last ? packed <= plain && plain >= writer->tuning->min_size
                      : packed < plain - plain / STREAMING_GAIN_DIVISOR;
    bool compress =
        (gains || must_compress(writer, plain)) && (last || may_compress_fragments(writer));
    writer->state = compress ? WRITER_STREAMING_COMPRESSED : WRITER_STREAMING_PLAIN;
    if (!compress)
        writer->encoder->methods->discard(writer->encoder);
    return true;
}

/* Writes all that is held as one frame. */
static bool write_held(struct writer *writer, bool final, struct buffer *out) {
    bool last = final || codec_is_per_frame(writer->terms.kind);
    if (writer->state == WRITER_HOLDING) {
        if (last && writer->held_encoded == 0)
            return write_small_message(writer, buffer_bytes(&writer->held), final, out);
        if (!choose_form(writer, last))
            return false;
    } else if (writer->state == WRITER_STREAMING_COMPRESSED && !encode_held(writer, last)) {
        return false;
    }
    if (writer->state == WRITER_STREAMING_COMPRESSED)
        return write_compressed(writer, &writer->packed, final, out);
    return write_plain(writer, buffer_bytes(&writer->held), final, out);
}

/* `held` is at its limit, and the message goes on. */
static bool make_room(struct writer *writer, struct buffer *out) {
    if (writer->state == WRITER_HOLDING && writer->held.length < most_held(writer))
        return encode_held(writer, false);
    if (!write_held(writer, false, out))
        return false;
    buffer_clear(&writer->held);
    buffer_clear(&writer->packed);
    writer->held_encoded = 0;
    if (codec_is_per_frame(writer->terms.kind))
        writer->state = WRITER_HOLDING; /* each fragment is compressed, or not, by itself */
    return true;
}

static bool put_compressed(struct writer *writer, const struct piece *piece, struct buffer *out) {
    bool untouched = writer->state == WRITER_HOLDING && writer->held.length == 0;
    if (untouched && piece_ends_message(piece) && piece->data.length <= step_size(writer))
        return write_small_message(writer, piece->data, true, out);

    for (struct bytes data = piece->data;;) {
        size_t limit = size_min(writer->held_encoded + step_size(writer), most_held(writer));
        if (!hold(writer, &data, limit))
            return false;
        if (data.length == 0)
            break;
        if (!make_room(writer, out))
            return false;
    }
    if (!piece_ends_message(piece))
        return true;
    bool written = write_held(writer, true, out);
    forget_held(writer);
    writer->state = WRITER_HOLDING;
    return written;
}

bool writer_put(struct writer *writer, const struct piece *piece, struct buffer *out) {
    if (opcode_is_control(piece->opcode)) {
        struct frame_header header = {piece->data.length, .opcode = piece->opcode, .final = true};
        return write_frame(writer, header, piece->data, out);
    }
    writer->opcode = piece->opcode;
    writer->interruptible = !piece->final_frame;
    if (writer->terms.kind == CODEC_NONE)
        return put_plain(writer, piece, out);
    return put_compressed(writer, piece, out);
}

void writer_rest(struct writer *writer) {
    if (writer->encoder)
        writer->encoder->methods->rest(writer->encoder);
}

void writer_release(struct writer *writer) {
    if (writer->encoder)
        writer->encoder->methods->free(writer->encoder);
    writer->encoder = NULL;
    forget_held(writer);
}
