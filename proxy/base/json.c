#include "base/json.h"

#include <openssl/evp.h>

enum {
    CHARACTER_MAX = 4,
    ESCAPE_MAX = sizeof "\\u0000" - 1,
    /* Room is reserved for this much input at a time. It is a whole number of base64's groups. */
    SLICE = 3 * 1024,
};

/* What a character's first byte announces; 0 if it cannot be the first. */
static size_t announced_length(uint8_t first) {
    if (first < 0xc2)
        return first < 0x80;
    return first < 0xe0 ? 2 : first < 0xf0 ? 3 : first < 0xf5 ? 4 : 0;
}

size_t text_first_character(struct bytes text, uint32_t *code_point) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = text.length > 0 ? announced_length(text.data[0]) : 0;
    if (length == 0 || length > text.length)
        return 0;
    uint32_t value = length == 1 ? text.data[0] : text.data[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text.data[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (text.data[i] & 0x3f);
    }
    *code_point = value;
    bool is_surrogate = value >= 0xd800 && value <= 0xdfff;
    return value < least[length] || value > 0x10ffff || is_surrogate ? 0 : length;
}

static bool is_split_character(struct bytes rest) {
    for (size_t i = 1; i < size_min(rest.length, CHARACTER_MAX); i++) {
        if ((rest.data[i] & 0xc0) != 0x80)
            return false;
    }
    return announced_length(rest.data[0]) > rest.length;
}

bool text_validate(struct bytes *text, bool is_cut) {
    for (struct bytes rest = *text; rest.length > 0;) {
        size_t length = rest.data[0] < 0x80 ? 1 : text_first_character(rest, &(uint32_t){0});
        if (length == 0) {
            if (!is_cut || !is_split_character(rest))
                return false;
            text->length -= rest.length;
            break;
        }
        bytes_take(&rest, length);
    }
    return true;
}

static uint8_t *put(uint8_t *at, struct bytes bytes) {
    return mempcpy(at, bytes.data, bytes.length);
}

static uint8_t *put_escape(uint8_t *at, uint32_t code_point) {
    static const uint8_t short_forms['\\' + 1] = {
        ['"'] = '"', ['\\'] = '\\', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};
    if (code_point < sizeof short_forms && short_forms[code_point]) {
        *at++ = '\\';
        *at++ = short_forms[code_point];
        return at;
    }
    at = put(at, BYTES("\\u"));
    for (int shift = 12; shift >= 0; shift -= 4)
        *at++ = "0123456789abcdef"[code_point >> shift & 15];
    return at;
}

/* JSON allows them bare, but terminals obey the C1 controls, and some readers of lines, such as
 * Python's splitlines, break at U+0085 and at the two separators. */
static bool is_unicode_control(uint32_t code_point) {
    return code_point < 0xa0 || code_point == 0x2028 || code_point == 0x2029;
}

/* Moves one character, or one invalid byte, from `text` to `at`. */
static uint8_t *put_character(uint8_t *at, struct bytes *text) {
    uint8_t byte = text->data[0];
    if (byte >= 0x80) {
        uint32_t code_point = 0;
        size_t length = text_first_character(*text, &code_point);
        struct bytes character = bytes_take(text, size_max(length, 1));
        if (length == 0)
            return put(at, BYTES("\\ufffd"));
        return is_unicode_control(code_point) ? put_escape(at, code_point) : put(at, character);
    }
    bytes_take(text, 1);
    if (byte < ' ' || byte == '"' || byte == '\\' || byte == 0x7f)
        return put_escape(at, byte);
    *at = byte;
    return at + 1;
}

void json_append_string(struct buffer *out, struct bytes text) {
    buffer_append(out, BYTES("\""));
    while (text.length > 0) {
        size_t count = size_min(text.length, SLICE);
        uint8_t *at = buffer_reserve(out, count * ESCAPE_MAX);
        if (!at)
            return;
        for (size_t left = text.length - count; text.length > left;)
            at = put_character(at, &text);
        out->length = (size_t)(at - out->data);
    }
    buffer_append(out, BYTES("\""));
}

void json_append_base64(struct buffer *out, struct bytes data) {
    buffer_append(out, BYTES("\""));
    while (data.length > 0) {
        struct bytes slice = bytes_take(&data, SLICE);
        uint8_t *at = buffer_reserve(out, (slice.length + 2) / 3 * 4);
        if (!at)
            return;
        out->length += (size_t)EVP_EncodeBlock(at, slice.data, (int)slice.length);
    }
    buffer_append(out, BYTES("\""));
}
