#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 128 };

uint8_t *buffer_grow(struct buffer *buffer, size_t count) {
    uint8_t *data = NULL;
    size_t capacity = size_max(FIRST_CAPACITY, buffer->capacity + buffer->capacity / 2);
    if (count < SIZE_MAX / 2 - buffer->length) {
        capacity = size_max(capacity, buffer->length + count + 1);
        data = realloc(buffer->data, capacity);
    }
    if (!data) {
        buffer->failed = true;
        return NULL;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return data + buffer->length;
}

void buffer_append(struct buffer *buffer, struct bytes bytes) {
    uint8_t *end = bytes.length > 0 ? buffer_reserve(buffer, bytes.length) : NULL;
    if (!end)
        return;
    memcpy(end, bytes.data, bytes.length);
    buffer->length += bytes.length;
}

void buffer_append_text(struct buffer *buffer, const char *text) {
    buffer_append(buffer, bytes_of(text));
}

void buffer_print(struct buffer *buffer, const char *format, ...) {
    size_t needed = 0;
    for (char *end; (end = (char *)buffer_reserve(buffer, needed));) {
        size_t room = buffer->capacity - buffer->length;
        va_list arguments;
        va_start(arguments, format);
        needed = (size_t)vsnprintf(end, room, format, arguments);
        va_end(arguments);
        if (needed < room) {
            buffer->length += needed;
            return;
        }
    }
}

void buffer_drop_front(struct buffer *buffer, size_t count) {
    buffer->length -= count;
    if (count > 0)
        memmove(buffer->data, buffer->data + count, buffer->length);
}

void buffer_release(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}
