#include "codec/deflate/zlib_encoder.h"

#include <stdlib.h>

enum {
    /* Enough to hold several typical messages, and small enough for an idle connection. */
    RESTING_HISTORY = 3072,
    /* A sync flush adds an empty stored block, which deflateBound does not count. */
    FLUSH_BYTES = 16,
    /* A flush builds three Huffman trees, however short the message. */
    FLUSH_TOIL = TURN_TOIL / 512,
};

struct zlib_encoder {
    struct encoder base;
    struct zlib_shared *shared;
    struct zlib_stream *stream; /* NULL until needed, at rest, and between borrowings */
    struct saved_window saved;
    uint64_t message_length; /* of the message under way, or the last one */
    struct codec_terms terms;
    int level;
    bool in_message;
};

static bool deflate_piece(z_stream *z, struct bytes piece, bool last, struct buffer *out) {
    /* zlib writes nothing when flushed without input. RFC 7692 7.2.3.6 gives the byte. */
    if (piece.length == 0) {
        if (last)
            buffer_append(out, BYTES("\x00"));
        return !out->failed;
    }
    z->next_in = piece.data;
    z->avail_in = (uInt)piece.length;
    do {
        size_t room = deflateBound(z, z->avail_in) + FLUSH_BYTES;
        z->next_out = buffer_reserve(out, room);
        if (!z->next_out)
            return false;
        z->avail_out = (uInt)room;
        deflate(z, Z_SYNC_FLUSH);
        out->length += room - z->avail_out;
    } while (z->avail_out == 0);
    if (last)
        out->length -= DEFLATE_TAIL.length;
    return true;
}

static void end_message(struct zlib_encoder *encoder) {
    encoder->in_message = false;
    if (encoder->terms.takeover || !encoder->stream)
        return;
    zlib_stream_give(encoder->shared, encoder->stream);
    encoder->stream = NULL;
}

/* zlib cannot take a message back, so the stream starts again from what stood before it. */
static void discard(struct encoder *base) {
    struct zlib_encoder *encoder = (struct zlib_encoder *)base;
    end_message(encoder);
    if (!encoder->stream)
        return;
    struct bytes history = zlib_stream_window(encoder->shared, encoder->stream);
    history.length -= size_min(history.length, encoder->message_length);
    zlib_stream_restart(encoder->stream, history);
    encoder->shared->toil += history.length;
}

static enum encode_result encode(struct encoder *base, struct bytes piece, bool last,
                                 struct buffer *out) {
    struct zlib_encoder *encoder = (struct zlib_encoder *)base;
    if (!encoder->stream)
        encoder->stream = zlib_stream_resume(encoder->shared, encoder->level,
                                             encoder->terms.window_bits, &encoder->saved);
    encoder->shared->toil += FLUSH_TOIL;
    size_t start = out->length;
    if (!encoder->stream || !deflate_piece(&encoder->stream->z, piece, last, out))
        return ENCODE_NO_MEMORY;

    bool first = !encoder->in_message;
    encoder->message_length = (first ? 0 : encoder->message_length) + piece.length;
    encoder->in_message = true;
    if (last)
        end_message(encoder);
    return first && last ? encoder_judge(base, piece, out, start) : ENCODE_DONE;
}

static void rest(struct encoder *base) {
    struct zlib_encoder *encoder = (struct zlib_encoder *)base;
    if (encoder->in_message || !encoder->stream)
        return;
    struct bytes history = zlib_stream_window(encoder->shared, encoder->stream);
    history = bytes_last(history, RESTING_HISTORY);
    /* A sender may forget, so it does no harm if this finds no memory. */
    saved_window_keep(&encoder->saved, encoder->shared->pool, history);
    zlib_stream_free(encoder->stream);
    encoder->stream = NULL;
}

static void free_encoder(struct encoder *base) {
    struct zlib_encoder *encoder = (struct zlib_encoder *)base;
    zlib_stream_free(encoder->stream);
    saved_window_drop(&encoder->saved, encoder->shared->pool);
    free(encoder);
}

struct encoder *zlib_encoder_new(struct zlib_shared *shared, struct codec_terms terms, int level) {
    static const struct encoder_methods methods = {encode, discard, rest, free_encoder};
    struct zlib_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    *encoder = (struct zlib_encoder){{&methods}, shared, .terms = terms, .level = level};
    return &encoder->base;
}
