/* Views of bytes that someone else owns. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A view of a string literal, which may hold zero bytes. */
#define BYTES(literal) ((struct bytes){(const uint8_t *)(literal), sizeof(literal) - 1})

struct bytes {
    const uint8_t *data;
    size_t length;
};

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline struct bytes bytes_of(const char *text) {
    return (struct bytes){(const uint8_t *)text, strlen(text)};
}

/* Removes up to `count` bytes from the front of `from` and returns them. */
static inline struct bytes bytes_take(struct bytes *from, size_t count) {
    struct bytes front = {from->data, size_min(count, from->length)};
    if (front.length > 0) {
        from->data += front.length;
        from->length -= front.length;
    }
    return front;
}

/* The last `count` bytes, or all if there are fewer. */
static inline struct bytes bytes_last(struct bytes bytes, size_t count) {
    bytes_take(&bytes, bytes.length - size_min(count, bytes.length));
    return bytes;
}

/* Removes everything up to and including the first `separator`, and returns what stood before
 * it. Takes all of `from` if there is none. */
struct bytes bytes_take_until(struct bytes *from, char separator);

/* Without spaces, tabs and line ends at either end. */
struct bytes bytes_trim(struct bytes bytes);

bool bytes_same(struct bytes a, struct bytes b);

/* Comparisons with `text`. The first ignores the case of ASCII letters. */
bool bytes_match(struct bytes bytes, const char *text);
bool bytes_equal(struct bytes bytes, const char *text);
bool bytes_start_with(struct bytes bytes, const char *text);
bool bytes_contain(struct bytes bytes, const char *text);
