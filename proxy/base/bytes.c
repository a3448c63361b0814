#include "base/bytes.h"

#include <strings.h>

struct bytes bytes_take_until(struct bytes *from, char separator) {
    const uint8_t *found = from->length ? memchr(from->data, separator, from->length) : NULL;
    struct bytes front = bytes_take(from, found ? (size_t)(found - from->data) : from->length);
    bytes_take(from, 1);
    return front;
}

static bool is_blank(uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

struct bytes bytes_trim(struct bytes bytes) {
    while (bytes.length > 0 && is_blank(bytes.data[0]))
        bytes_take(&bytes, 1);
    while (bytes.length > 0 && is_blank(bytes.data[bytes.length - 1]))
        bytes.length--;
    return bytes;
}

bool bytes_same(struct bytes a, struct bytes b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.data, b.data, a.length) == 0);
}

bool bytes_match(struct bytes bytes, const char *text) {
    return bytes.length == strlen(text) &&
           (bytes.length == 0 || strncasecmp((const char *)bytes.data, text, bytes.length) == 0);
}

bool bytes_equal(struct bytes bytes, const char *text) {
    return bytes_same(bytes, bytes_of(text));
}

bool bytes_start_with(struct bytes bytes, const char *text) {
    size_t length = strlen(text);
    return length == 0 || (bytes.length >= length && memcmp(bytes.data, text, length) == 0);
}

bool bytes_contain(struct bytes bytes, const char *text) {
    return bytes.length > 0 && memmem(bytes.data, bytes.length, text, strlen(text)) != NULL;
}
