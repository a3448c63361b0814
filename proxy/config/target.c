#include "config/target.h"

#include "config/scan.h"
#include "handshake/request.h"

#include <ctype.h>

struct bytes target_take_authority(struct bytes *target, struct bytes host_field) {
    struct bytes authority = request_take_origin(target);
    if (authority.length == 0)
        return host_field;
    bytes_take_until(&authority, ':');
    take_prefix(&authority, "//");
    while (bytes_contain(authority, "@"))
        bytes_take_until(&authority, '@');
    return authority;
}

struct bytes bare_host(struct bytes authority) {
    struct bytes rest = authority;
    if (bytes_start_with(authority, "["))
        return bytes_take(&authority, bytes_take_until(&rest, ']').length + 1);
    struct bytes host = bytes_take_until(&rest, ':');
    if (host.length > 0 && host.data[host.length - 1] == '.')
        host.length--;
    return host;
}

static unsigned hex_value(uint8_t digit) {
    return (unsigned)(isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10);
}

void append_unescaped(struct buffer *out, struct bytes text) {
    while (text.length > 0) {
        uint8_t byte = *bytes_take(&text, 1).data;
        if (byte == '%' && text.length >= 2 && isxdigit(text.data[0]) && isxdigit(text.data[1])) {
            byte = (uint8_t)(hex_value(text.data[0]) << 4 | hex_value(text.data[1]));
            bytes_take(&text, 2);
        }
        buffer_append(out, (struct bytes){&byte, 1});
    }
}

/* RFC 3986 5.2.4, in place: what is kept never overtakes what is still to be read. */
static void remove_dot_segments(struct buffer *path) {
    struct bytes rest = {path->data + 1, path->length - 1};
    size_t kept = 1;
    while (rest.length > 0) {
        size_t before = rest.length;
        struct bytes segment = bytes_take_until(&rest, '/');
        if (bytes_equal(segment, "..")) {
            kept -= kept > 1;
            while (path->data[kept - 1] != '/')
                kept--;
        } else if (segment.length > 0 && !bytes_equal(segment, ".")) {
            size_t with_slash = before - rest.length;
            memmove(path->data + kept, segment.data, with_slash);
            kept += with_slash;
        }
    }
    path->length = kept;
}

void target_path(struct bytes target, struct buffer *path) {
    buffer_clear(path);
    buffer_append_text(path, "/");
    if (take_prefix(&target, "/"))
        append_unescaped(path, take_before_any(&target, "?#"));
    if (!path->failed)
        remove_dot_segments(path);
}
