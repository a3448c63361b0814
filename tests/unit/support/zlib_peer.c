#include "support/zlib_peer.h"

#include "support/unit.h"

#define TAIL BYTES("\x00\x00\xff\xff")

/* In z_stream.data_type. */
enum { IN_FINAL_BLOCK = 64, BETWEEN_BLOCKS = 128 };

void deflater_open(struct deflater *deflater, struct codec_terms terms) {
    *deflater = (struct deflater){.takeover = terms.takeover};
    int bits = terms.window_bits < 9 ? 9 : terms.window_bits;
    assert_int_equal(deflateInit2(&deflater->z, 4, Z_DEFLATED, -bits, 5, Z_DEFAULT_STRATEGY), Z_OK);
}

struct bytes deflater_pack(struct deflater *deflater, struct bytes message) {
    if (message.length == 0)
        return BYTES("\x00");
    z_stream *z = &deflater->z;
    size_t room = 2 * message.length + 64;
    z->next_in = message.data;
    z->avail_in = (uInt)message.length;
    z->next_out = buffer_reserve(&deflater->payload, room);
    z->avail_out = (uInt)room;
    assert_int_equal(deflate(z, Z_SYNC_FLUSH), Z_OK);
    assert_int_not_equal(z->avail_out, 0);
    struct bytes payload = {deflater->payload.data, room - z->avail_out - TAIL.length};
    if (!deflater->takeover)
        deflateReset(z);
    return payload;
}

void deflater_close(struct deflater *deflater) {
    deflateEnd(&deflater->z);
    buffer_release(&deflater->payload);
}

void inflater_open(struct inflater *inflater, struct codec_terms terms) {
    *inflater = (struct inflater){.terms = terms};
    int bits = terms.kind == CODEC_NONE ? WINDOW_BITS_MAX : terms.window_bits;
    assert_int_equal(inflateInit2(&inflater->z, -bits), Z_OK);
}

/* zlib holds a distance against its window only if it reaches behind the output of the current
 * call, so a strict check asks for one byte a call. */
static void inflate_part(struct inflater *inflater, struct bytes part, struct buffer *out) {
    z_stream *z = &inflater->z;
    uInt room = inflater->terms.window_bits < WINDOW_BITS_MAX ? 1 : 16384;
    z->next_in = part.data;
    z->avail_in = (uInt)part.length;
    do {
        z->next_out = buffer_reserve(out, room);
        z->avail_out = room;
        int status = inflate(z, Z_SYNC_FLUSH);
        if ((status != Z_OK && status != Z_BUF_ERROR) || (z->data_type & IN_FINAL_BLOCK))
            fail_msg("inflate: %s", z->msg ? z->msg : "a block has BFINAL");
        out->length += room - z->avail_out;
    } while (z->avail_out == 0);
}

void inflater_unpack(struct inflater *inflater, struct bytes payload, struct buffer *out) {
    inflate_part(inflater, payload, out);
    inflate_part(inflater, TAIL, out);
    assert_int_equal(inflater->z.data_type, BETWEEN_BLOCKS);
    if (!inflater->terms.takeover)
        inflateReset(&inflater->z);
}

void inflater_close(struct inflater *inflater) {
    inflateEnd(&inflater->z);
}
