#include "support/stream.h"

#include "support/fail.h"

#include <endian.h>
#include <stdio.h>
#include <stdlib.h>

enum { READ_SIZE = 1 << 20 };

static struct buffer read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        fail_system(path);
    struct buffer contents = {0};
    while (!feof(file) && !ferror(file))
        contents.length += fread(must_reserve(&contents, READ_SIZE), 1, READ_SIZE, file);
    if (ferror(file))
        fail_system(path);
    fclose(file);
    return contents;
}

static struct bytes take_message(struct bytes *packed) {
    uint32_t length = 0;
    if (packed->length < sizeof length)
        fail("the stream ends within a length");
    memcpy(&length, bytes_take(packed, sizeof length).data, sizeof length);
    if (packed->length < le32toh(length))
        fail("the stream ends within a message");
    return bytes_take(packed, le32toh(length));
}

struct stream stream_load(const char *path) {
    struct stream stream = {.storage = read_file(path)};
    struct bytes packed = buffer_bytes(&stream.storage);
    if (packed.length < 2)
        fail("%s holds no message", path);
    stream.binary = bytes_take(&packed, 1).data[0] == 1;
    for (struct bytes rest = packed; rest.length > 0; take_message(&rest))
        stream.count++;
    stream.messages = must_allocate(stream.count, sizeof *stream.messages);
    for (size_t i = 0; i < stream.count; i++)
        stream.messages[i] = take_message(&packed);
    return stream;
}

struct stream stream_joined(const struct stream *source, size_t size) {
    struct stream joined = {.count = 1, .binary = source->binary};
    must_reserve(&joined.storage, size);
    for (size_t i = 0; i < size; i++) {
        struct bytes message = stream_message(source, i);
        if (message.length > size - joined.storage.length)
            break;
        buffer_append(&joined.storage, message);
    }
    joined.messages = must_allocate(1, sizeof *joined.messages);
    joined.messages[0] = buffer_bytes(&joined.storage);
    return joined;
}

void stream_release(struct stream *stream) {
    free(stream->messages);
    buffer_release(&stream->storage);
}
