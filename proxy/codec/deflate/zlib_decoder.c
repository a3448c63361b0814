#include "codec/deflate/zlib_decoder.h"

#include <stdlib.h>

/* In z_stream.data_type: where inflate stopped, and how many bits it has left over. */
enum { BETWEEN_BLOCKS = 128, IN_FINAL_BLOCK = 64, UNUSED_BITS = 63 };

/* In a block's first byte (RFC 1951 3.2.3). */
enum { BLOCK_TYPE = 6, DYNAMIC_BLOCK = 4 };

/* A block of 22 bytes can make zlib build tables for 3 microseconds, and yield nothing. */
enum { BLOCK_TOIL = TURN_TOIL / 256 };

struct zlib_decoder {
    struct decoder base;
    struct zlib_shared *shared;
    struct zlib_stream *stream; /* NULL until needed, at rest, and between borrowings */
    struct saved_window saved;
    struct codec_terms terms;
    uint8_t probation; /* messages still to pass before the peer is taken at its word */
    uint8_t tail_used;
    bool in_message;
    bool at_boundary; /* the input so far ends with a whole block, on a whole byte */
};

/* How much of its earlier messages the peer says that it may refer to. */
static size_t promised_reach(struct codec_terms terms) {
    return terms.takeover ? (size_t)1 << terms.window_bits : 0;
}

/* As inflate with Z_SYNC_FLUSH, but it leaves off between two blocks once the toil is at `limit`.
 */
static int inflate_blocks(z_stream *z, size_t *toil, size_t limit) {
    for (;;) {
        int status = inflate(z, Z_BLOCK);
        if (status != Z_OK || !(z->data_type & BETWEEN_BLOCKS))
            return status;
        /* The one byte that a flush may leave behind a message's only block is free. */
        if (z->avail_in > 1)
            *toil += BLOCK_TOIL;
        if (!(z->data_type & IN_FINAL_BLOCK) && (z->avail_in == 0 || *toil >= limit))
            return status;
    }
}

static int window_bits(const struct zlib_decoder *decoder) {
    bool trusted = decoder->terms.takeover && decoder->probation == 0;
    return trusted ? decoder->terms.window_bits : WINDOW_BITS_MAX;
}

/* Tries the start of a message on no more history than was promised, where a reference beyond that
 * fails. Passing counts only if there was more to refer to, and no such reference can follow: the
 * message is whole, or fills a window. */
static void test_promise(struct zlib_decoder *decoder, struct bytes start, bool whole) {
    struct zlib_shared *shared = decoder->shared;
    size_t reach = promised_reach(decoder->terms);
    struct bytes history = {0};
    if (reach > 0)
        history = zlib_stream_window(shared, decoder->stream);
    if (history.length < reach)
        return;
    struct zlib_stream *trial = zlib_stream_take(shared, ZLIB_INFLATE, WINDOW_BITS_MAX);
    if (!trial || !zlib_stream_restart(trial, bytes_last(history, reach))) {
        zlib_stream_free(trial);
        return;
    }
    trial->z.next_in = start.data;
    trial->z.avail_in = (uInt)start.length;
    trial->z.next_out = shared->scratch;
    trial->z.avail_out = sizeof shared->scratch;
    size_t limit = shared->toil + TURN_TOIL;
    int status = inflate_blocks(&trial->z, &shared->toil, limit);
    size_t enough = whole && shared->toil < limit ? 1 : WINDOW_MAX;
    if (status == Z_DATA_ERROR) {
        decoder->terms.takeover = true;
        decoder->terms.window_bits = WINDOW_BITS_MAX;
        decoder->probation = 0;
    } else if (history.length >= 2 * reach && trial->z.total_out >= enough) {
        decoder->probation--;
    }
    zlib_stream_give(shared, trial);
}

static bool begin_message(struct zlib_decoder *decoder, struct bytes start, bool whole) {
    if (!decoder->stream)
        decoder->stream = zlib_stream_resume(decoder->shared, ZLIB_INFLATE, window_bits(decoder),
                                             &decoder->saved);
    if (decoder->stream && decoder->probation > 0)
        test_promise(decoder, start, whole);
    decoder->in_message = true;
    decoder->at_boundary = true;
    decoder->tail_used = 0;
    return decoder->stream != NULL;
}

static void rest(struct decoder *base) {
    struct zlib_decoder *decoder = (struct zlib_decoder *)base;
    if (decoder->in_message || !decoder->stream)
        return;
    struct bytes window = zlib_stream_window(decoder->shared, decoder->stream);
    window = bytes_last(window, (size_t)1 << window_bits(decoder));
    if (!saved_window_keep(&decoder->saved, decoder->shared->pool, window))
        return;
    zlib_stream_free(decoder->stream);
    decoder->stream = NULL;
}

static void end_message(struct zlib_decoder *decoder) {
    decoder->in_message = false;
    if (!decoder->terms.takeover && decoder->probation == 0) {
        zlib_stream_give(decoder->shared, decoder->stream);
        decoder->stream = NULL;
    } else if (decoder->stream->window_bits > window_bits(decoder)) {
        rest(&decoder->base); /* it resumes with the smaller window */
    }
}

/* Inflates `in` to wherever the stream's output points. */
static enum decode_result inflate_all(struct zlib_decoder *decoder, struct bytes *in) {
    z_stream *z = &decoder->stream->z;
    z->next_in = in->data;
    z->avail_in = (uInt)in->length;
    size_t *toil = &decoder->shared->toil;
    size_t limit = *toil + TURN_TOIL;
    int status;
    do {
        status = inflate_blocks(z, toil, limit);
        if (status == Z_STREAM_END) {
            /* More blocks may follow one with BFINAL, and refer back to it (RFC 7692 7.2.1).
             * Unlike inflateReset, this keeps the window. */
            inflateResetKeep(z);
            decoder->at_boundary = true;
        } else if (status == Z_OK) {
            decoder->at_boundary =
                (z->data_type & (BETWEEN_BLOCKS | UNUSED_BITS)) == BETWEEN_BLOCKS;
        } else if (status != Z_BUF_ERROR) {
            return status == Z_MEM_ERROR ? DECODE_NO_MEMORY : DECODE_CORRUPT;
        }
    } while (status == Z_STREAM_END && z->avail_in > 0 && *toil < limit);
    bytes_take(in, in->length - z->avail_in);
    return z->avail_out == 0 || in->length > 0 ? DECODE_FULL : DECODE_DONE;
}

static enum decode_result inflate_tail(struct zlib_decoder *decoder) {
    /* A payload that is empty, ends with BFINAL or still has its tail needs none, and one more
     * would spoil the next message. */
    if (decoder->at_boundary && decoder->tail_used == 0)
        return DECODE_DONE;
    struct bytes tail = DEFLATE_TAIL;
    bytes_take(&tail, decoder->tail_used);
    enum decode_result result = inflate_all(decoder, &tail);
    decoder->tail_used = (uint8_t)(DEFLATE_TAIL.length - tail.length);
    return result == DECODE_DONE && !decoder->at_boundary ? DECODE_CORRUPT : result;
}

static enum decode_result decode(struct decoder *base, struct bytes *in, bool last,
                                 struct buffer *out, size_t room) {
    struct zlib_decoder *decoder = (struct zlib_decoder *)base;
    if (decoder->in_message || (in->length > 0 && (*in->data & BLOCK_TYPE) == DYNAMIC_BLOCK))
        decoder->shared->toil += BLOCK_TOIL;
    uint8_t *start = buffer_reserve(out, room);
    if (!start || (!decoder->in_message && !begin_message(decoder, *in, last)))
        return DECODE_NO_MEMORY;
    z_stream *z = &decoder->stream->z;
    z->next_out = start;
    z->avail_out = (uInt)room;

    enum decode_result result = inflate_all(decoder, in);
    if (result == DECODE_DONE && last)
        result = inflate_tail(decoder);
    out->length += room - z->avail_out;
    if (result == DECODE_DONE && last)
        end_message(decoder);
    return result;
}

static void free_decoder(struct decoder *base) {
    struct zlib_decoder *decoder = (struct zlib_decoder *)base;
    zlib_stream_free(decoder->stream);
    saved_window_drop(&decoder->saved, decoder->shared->pool);
    free(decoder);
}

struct decoder *zlib_decoder_new(struct zlib_shared *shared, struct codec_terms terms) {
    static const struct decoder_methods methods = {decode, rest, free_decoder};
    struct zlib_decoder *decoder = malloc(sizeof *decoder);
    if (!decoder)
        return NULL;
    *decoder = (struct zlib_decoder){{.methods = &methods}, shared, .terms = terms};
    if (promised_reach(terms) < WINDOW_MAX)
        decoder->probation = PROBATION_MESSAGES;
    return &decoder->base;
}
