#include "commands/traffic/json_reader.h"

#include <ctype.h>

enum {
    BARE_MAX = 400, /* the longest double has 309 digits before its point */
    REPLACEMENT_CHARACTER = 0xfffd,
};

/* Within this file, JSON_STARVED also stands for a step that completes no token. */

static enum json_token fail(struct json_reader *reader, const char *fault) {
    reader->fault = fault;
    return JSON_FAULT;
}

static enum json_token end_value(struct json_reader *reader, enum json_token token) {
    reader->within = WITHIN_NOTHING;
    reader->expectation = reader->depth > 0 ? EXPECT_COMMA_OR_END : EXPECT_VALUE;
    return token;
}

static enum json_token begin_text(struct json_reader *reader, enum json_within within) {
    reader->within = within;
    reader->text_is_cut = false;
    buffer_clear(&reader->text);
    return JSON_STARVED;
}

/* Strings */

static void keep_bytes(struct json_reader *reader, struct bytes bytes) {
    buffer_append(&reader->text, bytes_take(&bytes, reader->keep - reader->text.length));
    reader->text_is_cut |= bytes.length > 0;
}

static void keep_character(struct json_reader *reader, uint32_t point) {
    static const uint8_t first_bits[] = {0, 0x00, 0xc0, 0xe0, 0xf0};
    size_t length = 1 + (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    uint8_t encoded[4];
    for (size_t i = length - 1; i > 0; i--, point >>= 6)
        encoded[i] = 0x80 | (point & 0x3f);
    encoded[0] = (uint8_t)(first_bits[length] | point);
    keep_bytes(reader, (struct bytes){encoded, length});
}

/* Half a surrogate pair becomes what a browser would send for it. */
static void abandon_surrogate(struct json_reader *reader) {
    if (reader->high_surrogate)
        keep_character(reader, REPLACEMENT_CHARACTER);
    reader->high_surrogate = 0;
}

static void keep_unit(struct json_reader *reader, uint32_t unit) {
    bool is_low = (unit & 0xfc00) == 0xdc00;
    if (is_low && reader->high_surrogate) {
        keep_character(reader, 0x10000 + ((reader->high_surrogate & 0x3ff) << 10 | (unit & 0x3ff)));
        reader->high_surrogate = 0;
        return;
    }
    abandon_surrogate(reader);
    if ((unit & 0xfc00) == 0xd800)
        reader->high_surrogate = unit;
    else
        keep_character(reader, is_low ? REPLACEMENT_CHARACTER : unit);
}

static enum json_token read_unicode(struct json_reader *reader, uint8_t byte) {
    if (!isxdigit(byte))
        return fail(reader, "a \\u escape needs four hexadecimal digits");
    reader->unit = reader->unit << 4 | (isdigit(byte) ? byte - '0' : tolower(byte) - 'a' + 10);
    if (++reader->hex_digits == 4) {
        keep_unit(reader, reader->unit);
        reader->within = WITHIN_STRING;
    }
    return JSON_STARVED;
}

static enum json_token read_escape(struct json_reader *reader, uint8_t byte) {
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    if (byte == 'u') {
        reader->within = WITHIN_UNICODE;
        reader->unit = reader->hex_digits = 0;
        return JSON_STARVED;
    }
    const char *letter = memchr(letters, byte, sizeof letters - 1);
    if (!letter)
        return fail(reader, "a string has an unknown escape");
    keep_unit(reader, (uint8_t)meanings[letter - letters]);
    reader->within = WITHIN_STRING;
    return JSON_STARVED;
}

static bool expects_key(const struct json_reader *reader) {
    return reader->expectation == EXPECT_KEY || reader->expectation == EXPECT_KEY_OR_END;
}

static bool stands_for_itself(uint8_t byte) {
    return byte >= ' ' && byte != '"' && byte != '\\';
}

static void read_run(struct json_reader *reader, struct bytes *in) {
    size_t length = 0;
    while (length < in->length && stands_for_itself(in->data[length]))
        length++;
    abandon_surrogate(reader);
    keep_bytes(reader, bytes_take(in, length));
}

/* `byte` is one that does not stand for itself. */
static enum json_token read_string_mark(struct json_reader *reader, uint8_t byte) {
    if (byte == '\\') {
        reader->within = WITHIN_ESCAPE;
        return JSON_STARVED;
    }
    if (byte == '\n' || byte == '\r')
        return fail(reader, "a string is not closed");
    if (byte != '"')
        return fail(reader, "a string has a control character");
    abandon_surrogate(reader);
    if (!expects_key(reader))
        return end_value(reader, JSON_STRING);
    reader->within = WITHIN_NOTHING;
    reader->expectation = EXPECT_COLON;
    return JSON_KEY;
}

/* Numbers and words */

static bool is_bare(uint8_t byte) {
    return isalnum(byte) || byte == '-' || byte == '+' || byte == '.';
}

/* Takes up to `most` bytes that are among `set`, and says whether there was any. */
static bool take_among(struct bytes *text, const char *set, size_t most) {
    size_t count = 0;
    while (count < size_min(most, text->length) && strchr(set, text->data[count]))
        count++;
    return bytes_take(text, count).length > 0;
}

static bool take_digits(struct bytes *text) {
    return take_among(text, "0123456789", SIZE_MAX);
}

static bool is_number(struct bytes text) {
    take_among(&text, "-", 1);
    if (!take_among(&text, "0", 1) && !take_digits(&text))
        return false;
    if (take_among(&text, ".", 1) && !take_digits(&text))
        return false;
    if (!take_among(&text, "eE", 1))
        return text.length == 0;
    take_among(&text, "+-", 1);
    return take_digits(&text) && text.length == 0;
}

static enum json_token read_bare(struct json_reader *reader, struct bytes *in) {
    if (is_bare(*in->data)) {
        if (reader->text.length == BARE_MAX)
            return fail(reader, "a number or word is too long");
        buffer_append(&reader->text, bytes_take(in, 1));
        return JSON_STARVED;
    }
    struct bytes text = buffer_bytes(&reader->text);
    if (bytes_equal(text, "true") || bytes_equal(text, "false") || bytes_equal(text, "null"))
        return end_value(reader, JSON_WORD);
    return is_number(text) ? end_value(reader, JSON_NUMBER) : fail(reader, "expected a JSON value");
}

/* Structure */

static enum json_token begin_value(struct json_reader *reader, uint8_t byte) {
    if (byte == '"')
        return begin_text(reader, WITHIN_STRING);
    if (is_bare(byte)) {
        begin_text(reader, WITHIN_BARE);
        buffer_append(&reader->text, (struct bytes){&byte, 1});
        return JSON_STARVED;
    }
    if (byte != '{' && byte != '[')
        return fail(reader, "expected a JSON value");
    if (reader->depth == JSON_DEPTH_MAX)
        return fail(reader, "the JSON is nested too deeply");
    reader->is_object[reader->depth++] = byte == '{';
    reader->expectation = byte == '{' ? EXPECT_KEY_OR_END : EXPECT_VALUE_OR_END;
    return byte == '{' ? JSON_OBJECT : JSON_ARRAY;
}

static enum json_token end_container(struct json_reader *reader) {
    reader->depth--;
    return end_value(reader, JSON_END);
}

static enum json_token read_separator(struct json_reader *reader, uint8_t byte) {
    bool in_object = reader->is_object[reader->depth - 1];
    if (byte == (in_object ? '}' : ']'))
        return end_container(reader);
    if (byte != ',')
        return fail(reader, in_object ? "expected a comma or }" : "expected a comma or ]");
    reader->expectation = in_object ? EXPECT_KEY : EXPECT_VALUE;
    return JSON_STARVED;
}

static enum json_token read_structure(struct json_reader *reader, uint8_t byte) {
    reader->line_ends += byte == '\n';
    if (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t')
        return JSON_STARVED;
    if ((reader->expectation == EXPECT_KEY_OR_END && byte == '}') ||
        (reader->expectation == EXPECT_VALUE_OR_END && byte == ']'))
        return end_container(reader);
    switch (reader->expectation) {
    case EXPECT_KEY:
    case EXPECT_KEY_OR_END:
        return byte == '"' ? begin_text(reader, WITHIN_STRING)
                           : fail(reader, "expected a name in double quotes");
    case EXPECT_COLON:
        reader->expectation = EXPECT_VALUE;
        return byte == ':' ? JSON_STARVED : fail(reader, "expected a colon");
    case EXPECT_COMMA_OR_END:
        return read_separator(reader, byte);
    default:
        return begin_value(reader, byte);
    }
}

static enum json_token read_byte(struct json_reader *reader, uint8_t byte) {
    switch (reader->within) {
    case WITHIN_STRING:
        return read_string_mark(reader, byte);
    case WITHIN_ESCAPE:
        return read_escape(reader, byte);
    case WITHIN_UNICODE:
        return read_unicode(reader, byte);
    default:
        return read_structure(reader, byte);
    }
}

enum json_token json_next(struct json_reader *reader, struct bytes *in) {
    enum json_token token = JSON_STARVED;
    while (token == JSON_STARVED && in->length > 0) {
        if (reader->within == WITHIN_BARE) {
            token = read_bare(reader, in);
        } else if (reader->within == WITHIN_STRING && stands_for_itself(*in->data)) {
            read_run(reader, in);
        } else {
            token = read_byte(reader, *in->data);
            bytes_take(in, token != JSON_FAULT);
        }
        if (reader->text.failed)
            return fail(reader, "out of memory");
    }
    return token;
}

void json_release(struct json_reader *reader) {
    buffer_release(&reader->text);
}
