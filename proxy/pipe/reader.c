#include "pipe/reader.h"

#include "ws/close.h"
#include "ws/mask.h"

/* A compressed control frame shares the messages' history, so it cannot stand within one. */
static bool quirk_excuses_rsv1(const struct reader *reader) {
    enum opcode opcode = reader->frames.header.opcode;
    if (opcode == OPCODE_CONTINUATION)
        return reader->quirks.marks_every_fragment && reader->compressed;
    return reader->quirks.compresses_control && opcode_is_control(opcode) &&
           reader->message_opcode == OPCODE_CONTINUATION;
}

static enum failure check_as_if_plain(const struct reader *reader) {
    struct frame_header plain = reader->frames.header;
    plain.reserved &= ~FRAME_RSV1;
    return frame_check(&plain, reader->from_client, false);
}

static enum failure begin_frame(struct reader *reader) {
    const struct frame_header *header = &reader->frames.header;
    buffer_clear(&reader->control);
    bool has_own_bit =
        header->opcode != OPCODE_CONTINUATION || codec_is_per_frame(reader->terms.kind);
    enum failure failure =
        frame_check(header, reader->from_client, reader->terms.kind != CODEC_NONE && has_own_bit);
    if (failure == FAILURE_RESERVED_BIT && quirk_excuses_rsv1(reader))
        failure = check_as_if_plain(reader);
    if (failure || opcode_is_control(header->opcode))
        return failure;
    if (has_own_bit)
        reader->compressed = header->reserved & FRAME_RSV1;
    bool in_message = reader->message_opcode != OPCODE_CONTINUATION;
    if (header->opcode == OPCODE_CONTINUATION)
        return in_message ? FAILURE_NONE : FAILURE_STRAY_CONTINUATION;
    if (in_message)
        return FAILURE_INTERLEAVED_MESSAGE;
    reader->message_opcode = header->opcode;
    reader->inflated = 0;
    return FAILURE_NONE;
}

/* The next of this frame's payload in `in`, unmasked, without taking it. */
static struct bytes peek_payload(struct reader *reader, struct bytes in) {
    struct bytes payload = splitter_peek(&reader->frames, in);
    payload.length = size_min(payload.length, PIECE_MAX);
    if (!reader->frames.header.masked || payload.length == 0)
        return payload;
    uint8_t *unmasked = reader->shared->unmasked;
    mask_copy(reader->shared->cpu, unmasked, payload, splitter_mask(&reader->frames));
    return (struct bytes){unmasked, payload.length};
}

static enum failure check_close(const struct reader *reader, struct bytes payload) {
    if (!close_code_is_valid(payload))
        return FAILURE_CLOSE_CODE;
    struct utf8_check reason = {0};
    bool is_text =
        utf8_feed(reader->shared->cpu, &reason, close_reason(payload)) && utf8_complete(reason);
    return is_text || !reader->tuning->check_utf8 ? FAILURE_NONE : FAILURE_UTF8;
}

static enum failure failure_of(enum decode_result result) {
    if (result == DECODE_NO_MEMORY)
        return FAILURE_NO_MEMORY;
    return result == DECODE_CORRUPT ? FAILURE_COMPRESSED_DATA : FAILURE_NONE;
}

static enum failure ensure_decoder(struct reader *reader) {
    if (reader->decoder)
        return FAILURE_NONE;
    if (reader->terms.kind == CODEC_SHARED_BROTLI && !reader->terms.dictionary)
        return FAILURE_UNKNOWN_DICTIONARY;
    reader->decoder = codec_new_decoder(reader->shared->codecs, reader->terms);
    return reader->decoder ? FAILURE_NONE : FAILURE_NO_MEMORY;
}

static enum failure inflate_control(struct reader *reader, struct bytes *payload) {
    enum failure failure = ensure_decoder(reader);
    if (failure)
        return failure;
    struct buffer *decoded = &reader->shared->decoded;
    enum decode_result result = DECODE_FULL;
    buffer_clear(decoded);
    while (result == DECODE_FULL && decoded->length <= CONTROL_PAYLOAD_MAX)
        result = reader->decoder->methods->decode(reader->decoder, payload, true, decoded,
                                                  CONTROL_PAYLOAD_MAX + 1);
    if (decoded->length > CONTROL_PAYLOAD_MAX)
        return FAILURE_CONTROL_FRAME;
    *payload = buffer_bytes(decoded);
    return failure_of(result);
}

static int read_control(struct reader *reader, struct bytes *in, struct piece *piece) {
    struct splitter *frames = &reader->frames;
    struct bytes payload = peek_payload(reader, *in);
    splitter_advance(frames, in, payload.length);
    if (payload.length < frames->header.length) {
        buffer_append(&reader->control, payload);
        if (reader->control.failed)
            return -FAILURE_NO_MEMORY;
        if (frames->left > 0)
            return READER_STARVED;
        payload = buffer_bytes(&reader->control);
    }
    enum opcode opcode = frames->header.opcode;
    enum failure failure =
        frames->header.reserved ? inflate_control(reader, &payload) : FAILURE_NONE;
    if (!failure && opcode == OPCODE_CLOSE)
        failure = check_close(reader, payload);
    if (failure)
        return -(int)failure;
    frames->in_frame = false;
    *piece = (struct piece){payload, 0, opcode, true};
    return READER_PIECE;
}

static enum failure inflate_payload(struct reader *reader, struct bytes *in, struct piece *piece) {
    enum failure failure = ensure_decoder(reader);
    if (failure)
        return failure;

    struct splitter *frames = &reader->frames;
    struct buffer *decoded = &reader->shared->decoded;
    struct bytes payload = peek_payload(reader, *in);
    struct bytes rest = payload;
    bool last = payload.length == frames->left &&
                (frames->header.final || codec_is_per_frame(reader->terms.kind));
    buffer_clear(decoded);
    enum decode_result result =
        reader->decoder->methods->decode(reader->decoder, &rest, last, decoded, PIECE_MAX);
    if (failure_of(result))
        return failure_of(result);

    splitter_advance(frames, in, payload.length - rest.length);
    reader->decoder_full = result == DECODE_FULL;
    reader->inflated += decoded->length;
    piece->data = buffer_bytes(decoded);
    piece->frame_left = frames->left > 0 || reader->decoder_full ? LENGTH_UNKNOWN : 0;
    return reader->inflated > reader->tuning->max_message ? FAILURE_MESSAGE_TOO_BIG : FAILURE_NONE;
}

static bool text_is_valid(struct reader *reader, const struct piece *piece) {
    return utf8_feed(reader->shared->cpu, &reader->utf8, piece->data) &&
           (!piece_ends_message(piece) || utf8_complete(reader->utf8));
}

static int read_data(struct reader *reader, struct bytes *in, struct piece *piece) {
    struct splitter *frames = &reader->frames;
    if (in->length == 0 && frames->left > 0 && !reader->decoder_full)
        return READER_STARVED;

    piece->opcode = reader->message_opcode;
    piece->final_frame = frames->header.final;
    if (reader->compressed) {
        enum failure failure = inflate_payload(reader, in, piece);
        if (failure)
            return -(int)failure;
    } else {
        piece->data = peek_payload(reader, *in);
        splitter_advance(frames, in, piece->data.length);
        piece->frame_left = frames->left;
    }
    if (piece->opcode == OPCODE_TEXT && reader->tuning->check_utf8 && !text_is_valid(reader, piece))
        return -FAILURE_UTF8;

    frames->in_frame = piece->frame_left > 0;
    if (piece_ends_message(piece))
        reader->message_opcode = OPCODE_CONTINUATION;
    return READER_PIECE;
}

int reader_next(struct reader *reader, struct bytes *in, struct piece *piece) {
    if (!reader->frames.in_frame) {
        if (!splitter_begin_frame(&reader->frames, in))
            return READER_STARVED;
        enum failure failure = begin_frame(reader);
        if (failure)
            return -(int)failure;
    }
    if (opcode_is_control(reader->frames.header.opcode))
        return read_control(reader, in, piece);
    return read_data(reader, in, piece);
}

bool reader_skim(struct reader *reader, struct bytes *in) {
    struct splitter *frames = &reader->frames;
    if (!frames->in_frame) {
        if (!splitter_begin_frame(frames, in))
            return false;
        buffer_clear(&reader->control);
        if (!opcode_is_control(frames->header.opcode))
            reader->message_opcode = frames->header.final ? OPCODE_CONTINUATION : OPCODE_BINARY;
    }
    struct bytes payload = splitter_peek(frames, *in);
    if (frames->header.opcode == OPCODE_CLOSE) {
        struct bytes start = {
            payload.data, size_min(payload.length, CONTROL_PAYLOAD_MAX - reader->control.length)};
        buffer_append(&reader->control, peek_payload(reader, start));
    }
    splitter_advance(frames, in, payload.length);
    frames->in_frame = frames->left > 0;
    return !frames->in_frame;
}

void reader_rest(struct reader *reader) {
    if (reader->decoder)
        reader->decoder->methods->rest(reader->decoder);
}

void reader_stop(struct reader *reader) {
    if (reader->decoder)
        reader->decoder->methods->free(reader->decoder);
    reader->decoder = NULL;
}

void reader_release(struct reader *reader) {
    reader_stop(reader);
    buffer_release(&reader->control);
}
