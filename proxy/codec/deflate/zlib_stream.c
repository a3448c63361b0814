#include "codec/deflate/zlib_stream.h"

#include <stdlib.h>

static void *take_block(void *opaque, unsigned count, unsigned size) {
    struct zlib_stream *stream = opaque;
    for (size_t i = 0; i < COUNT_OF(stream->blocks); i++) {
        if (stream->blocks[i].memory)
            continue;
        stream->blocks[i].size = (size_t)count * size;
        return stream->blocks[i].memory = pool_take(stream->pool, stream->blocks[i].size);
    }
    return NULL;
}

static void give_block(void *opaque, void *memory) {
    struct zlib_stream *stream = opaque;
    for (size_t i = 0; i < COUNT_OF(stream->blocks); i++) {
        if (stream->blocks[i].memory != memory)
            continue;
        pool_give(stream->pool, memory, stream->blocks[i].size);
        stream->blocks[i].memory = NULL;
    }
}

static bool inflates(const struct zlib_stream *stream) {
    return stream->level == ZLIB_INFLATE;
}

static int initialise(struct zlib_stream *stream) {
    /* Raw deflate refuses 8 bits. With 9 it reaches back at most 250 bytes, which 8 bits allow. */
    int bits = stream->window_bits < 9 ? 9 : stream->window_bits;
    if (inflates(stream))
        return inflateInit2(&stream->z, -bits);
    /* zlib's default of 8 for a full window, and smaller tables for a smaller one. */
    int memory_level = bits < 12 ? 5 : bits - 7;
    return deflateInit2(&stream->z, stream->level, Z_DEFLATED, -bits, memory_level,
                        Z_DEFAULT_STRATEGY);
}

static struct zlib_stream **spare_for(struct zlib_shared *shared, int level) {
    return level == ZLIB_INFLATE ? &shared->spare_inflate : &shared->spare_deflate;
}

struct zlib_stream *zlib_stream_take(struct zlib_shared *shared, int level, int window_bits) {
    struct zlib_stream **spare = spare_for(shared, level);
    struct zlib_stream *stream = *spare;
    if (stream && stream->level == level && stream->window_bits == window_bits) {
        *spare = NULL;
        return stream;
    }
    stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    *stream = (struct zlib_stream){
        .z = {.zalloc = take_block, .zfree = give_block, .opaque = stream},
        .pool = shared->pool,
        .level = level,
        .window_bits = window_bits,
    };
    if (initialise(stream) == Z_OK)
        return stream;
    free(stream);
    return NULL;
}

void zlib_stream_give(struct zlib_shared *shared, struct zlib_stream *stream) {
    struct zlib_stream **spare = spare_for(shared, stream->level);
    zlib_stream_restart(stream, (struct bytes){0});
    zlib_stream_free(*spare);
    *spare = stream;
}

void zlib_stream_free(struct zlib_stream *stream) {
    if (stream)
        (inflates(stream) ? inflateEnd : deflateEnd)(&stream->z);
    free(stream);
}

struct bytes zlib_stream_window(struct zlib_shared *shared, struct zlib_stream *stream) {
    uInt length = 0;
    (inflates(stream) ? inflateGetDictionary : deflateGetDictionary)(&stream->z, shared->scratch,
                                                                     &length);
    return (struct bytes){shared->scratch, length};
}

bool zlib_stream_restart(struct zlib_stream *stream, struct bytes history) {
    (inflates(stream) ? inflateReset : deflateReset)(&stream->z);
    return history.length == 0 || (inflates(stream) ? inflateSetDictionary : deflateSetDictionary)(
                                      &stream->z, history.data, (uInt)history.length) == Z_OK;
}

bool saved_window_keep(struct saved_window *saved, struct pool *pool, struct bytes window) {
    if (window.length == 0)
        return true;
    saved->data = pool_take(pool, window.length);
    if (!saved->data)
        return false;
    memcpy(saved->data, window.data, window.length);
    saved->length = window.length;
    return true;
}

void saved_window_drop(struct saved_window *saved, struct pool *pool) {
    pool_give(pool, saved->data, saved->length);
    *saved = (struct saved_window){0};
}

struct zlib_stream *zlib_stream_resume(struct zlib_shared *shared, int level, int window_bits,
                                       struct saved_window *saved) {
    struct zlib_stream *stream = zlib_stream_take(shared, level, window_bits);
    if (!stream || !saved->data)
        return stream;
    if (!zlib_stream_restart(stream, (struct bytes){saved->data, saved->length})) {
        zlib_stream_free(stream);
        return NULL;
    }
    saved_window_drop(saved, shared->pool);
    return stream;
}
