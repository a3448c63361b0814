/* A sequence of messages, from the file that streams.py packs: one byte that is 1 for binary
 * messages and 0 for text, then each message after its length in four little-endian bytes. */
#pragma once

#include "base/buffer.h"

struct stream {
    struct bytes *messages;
    size_t count; /* never 0 */
    bool binary;
    struct buffer storage;
};

struct stream stream_load(const char *path);

/* One message of at most `size` bytes: those of `source`, end to end, over and over. */
struct stream stream_joined(const struct stream *source, size_t size);

void stream_release(struct stream *stream);

/* A stream starts again after its last message. */
static inline struct bytes stream_message(const struct stream *stream, size_t position) {
    return stream->messages[position % stream->count];
}
