#include "support/deflater.h"

#include "support/fail.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum {
    MEMORY_LEVEL = 8,
    SMALLEST_WINDOW_BITS = 9, /* zlib refuses 8, and at 9 stays within 256 bytes */
    FLUSH_ROOM = 16,          /* deflateBound does not count a flush */
};

struct deflater {
    z_stream zlib;
    bool takeover;
};

struct deflater *deflater_new(int level, int window_bits, bool takeover) {
    struct deflater *deflater = must_allocate(1, sizeof *deflater);
    int bits = window_bits < SMALLEST_WINDOW_BITS ? SMALLEST_WINDOW_BITS : window_bits;
    if (deflateInit2(&deflater->zlib, level, Z_DEFLATED, -bits, MEMORY_LEVEL, Z_DEFAULT_STRATEGY))
        fail("zlib refuses level %d with %d window bits", level, window_bits);
    deflater->takeover = takeover;
    return deflater;
}

void deflater_free(struct deflater *deflater) {
    if (deflater)
        deflateEnd(&deflater->zlib);
    free(deflater);
}

void deflater_compress(struct deflater *deflater, struct bytes message, struct buffer *out) {
    if (message.length == 0) {
        buffer_append(out, BYTES("\x00")); /* zlib will not flush twice; RFC 7692 7.2.3.6 */
        return;
    }
    z_stream *zlib = &deflater->zlib;
    size_t room = deflateBound(zlib, message.length) + FLUSH_ROOM;
    zlib->next_in = message.data;
    zlib->avail_in = (uInt)message.length;
    zlib->next_out = must_reserve(out, room);
    zlib->avail_out = (uInt)room;
    if (deflate(zlib, Z_SYNC_FLUSH) != Z_OK || zlib->avail_out == 0)
        fail("zlib cannot compress a message of %zu bytes", message.length);
    out->length += room - zlib->avail_out - DEFLATE_TAIL.length;
    if (!deflater->takeover)
        deflateReset(zlib);
}
