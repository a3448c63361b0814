/* zlib as a sender of permessage-deflate, with the memory level that most servers leave it at. */
#pragma once

#include "base/buffer.h"

/* What ends a flushed block, and RFC 7692 7.2.1 leaves out of a message. */
#define DEFLATE_TAIL BYTES("\x00\x00\xff\xff")

struct deflater;

struct deflater *deflater_new(int level, int window_bits, bool takeover);
/* NULL is ignored. */
void deflater_free(struct deflater *deflater);

/* Appends the compressed payload of `message` to `out`. */
void deflater_compress(struct deflater *deflater, struct bytes message, struct buffer *out);
