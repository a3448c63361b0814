/* A growing run of bytes. A zeroed buffer is empty and valid; its owner enforces its bound.
 *
 * When memory runs out, `failed` is set and stays set until the buffer is cleared, so a caller
 * may append several times and check once. */
#pragma once

#include "base/bytes.h"

struct buffer {
    uint8_t *data;
    size_t length;
    size_t capacity;
    bool failed;
};

/* The slow half of buffer_reserve. */
uint8_t *buffer_grow(struct buffer *buffer, size_t count);

/* Makes room for `count` more bytes and returns where they go, or NULL without memory. The caller
 * adds what it wrote to `length`. Earlier pointers into the buffer are void afterwards. */
static inline uint8_t *buffer_reserve(struct buffer *buffer, size_t count) {
    if (buffer->capacity - buffer->length > count)
        return buffer->data + buffer->length;
    return buffer_grow(buffer, count);
}

static inline struct bytes buffer_bytes(const struct buffer *buffer) {
    return (struct bytes){buffer->data, buffer->length};
}

/* Empties the buffer and keeps its memory. */
static inline void buffer_clear(struct buffer *buffer) {
    buffer->length = 0;
    buffer->failed = false;
}

void buffer_append(struct buffer *buffer, struct bytes bytes);
void buffer_append_text(struct buffer *buffer, const char *text);
/* Also leaves a zero byte after the end, which `length` does not count. */
void buffer_print(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Removes the first `count` bytes. */
void buffer_drop_front(struct buffer *buffer, size_t count);

/* Empties the buffer and gives its memory back. */
void buffer_release(struct buffer *buffer);
