/* zlib streams whose memory comes from the pool. */
#pragma once

#include "base/pool.h"
#include "codec/codec.h"

#define ZLIB_CONST
#include <zlib.h>

/* What a sender removes from the end of each message, and a receiver puts back (RFC 7692 7.2). */
#define DEFLATE_TAIL BYTES("\x00\x00\xff\xff")

enum {
    WINDOW_MAX = 1 << WINDOW_BITS_MAX,
    ZLIB_INFLATE = -1, /* in place of a level */
};

struct zlib_stream {
    z_stream z;
    struct pool *pool;
    int level;
    int window_bits;
    struct {
        void *memory;
        size_t size; /* which zlib does not repeat when it frees */
    } blocks[6];
};

/* What the zlib encoders and decoders of one thread share. Zeroed at the start, but for `pool`. */
struct zlib_shared {
    struct pool *pool;
    size_t toil; /* see codec_toil */
    /* Connections without context takeover borrow these for the length of a message. */
    struct zlib_stream *spare_inflate;
    struct zlib_stream *spare_deflate;
    uint8_t scratch[WINDOW_MAX];
};

/* A raw stream with an empty window: the spare one if it fits, or else a new one.
 * NULL without memory. */
struct zlib_stream *zlib_stream_take(struct zlib_shared *shared, int level, int window_bits);

/* Empties the stream's window and makes it the spare one. */
void zlib_stream_give(struct zlib_shared *shared, struct zlib_stream *stream);

/* NULL is ignored. */
void zlib_stream_free(struct zlib_stream *stream);

/* The filled part of the stream's window, copied to `shared->scratch`. */
struct bytes zlib_stream_window(struct zlib_shared *shared, struct zlib_stream *stream);

/* Empties the stream's window and fills it with `history`. Returns false without memory. */
bool zlib_stream_restart(struct zlib_stream *stream, struct bytes history);

/* A copy of a window, which outlives its stream. Zeroed when there is none. */
struct saved_window {
    uint8_t *data;
    size_t length;
};

/* Returns false without memory. */
bool saved_window_keep(struct saved_window *saved, struct pool *pool, struct bytes window);
void saved_window_drop(struct saved_window *saved, struct pool *pool);

/* Takes a stream that goes on from `saved`, and drops that. NULL without memory. */
struct zlib_stream *zlib_stream_resume(struct zlib_shared *shared, int level, int window_bits,
                                       struct saved_window *saved);
