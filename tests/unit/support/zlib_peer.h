/* The far end of permessage-deflate, on zlib alone. Neither half may move once it is open. */
#pragma once

#define ZLIB_CONST
#include <zlib.h>

#include "base/buffer.h"
#include "codec/codec.h"

#define PLAIN ((struct codec_terms){CODEC_NONE, 0, .takeover = false})
#define DEFLATE ((struct codec_terms){CODEC_DEFLATE, WINDOW_BITS_MAX, .takeover = true})
#define DEFLATE_NO_TAKEOVER \
    ((struct codec_terms){CODEC_DEFLATE, WINDOW_BITS_MAX, .takeover = false})

struct deflater {
    z_stream z;
    bool takeover;
    struct buffer payload;
};

void deflater_open(struct deflater *deflater, struct codec_terms terms);
/* The result lasts until the next call. */
struct bytes deflater_pack(struct deflater *deflater, struct bytes message);
void deflater_close(struct deflater *deflater);

/* It fails the test on BFINAL, on a message that ends within a block, and on any reference beyond
 * a window of less than 15 bits. DEFLATE cannot express one beyond that. */
struct inflater {
    z_stream z;
    struct codec_terms terms;
};

void inflater_open(struct inflater *inflater, struct codec_terms terms);
/* Appends the message to `out`. */
void inflater_unpack(struct inflater *inflater, struct bytes payload, struct buffer *out);
void inflater_close(struct inflater *inflater);
