#include "handshake/head.h"

#include <ctype.h>

/* A browser's head fits, so that it takes one allocation. */
enum { USUAL_HEAD_SIZE = 768 };

static struct bytes without_line_end(struct bytes line) {
    if (line.length > 0 && line.data[line.length - 1] == '\n')
        line.length--;
    if (line.length > 0 && line.data[line.length - 1] == '\r')
        line.length--;
    return line;
}

/* Takes a line with its end, or else everything. */
static struct bytes take_line(struct bytes *from) {
    const uint8_t *end = from->length ? memchr(from->data, '\n', from->length) : NULL;
    return bytes_take(from, end ? (size_t)(end - from->data) + 1 : from->length);
}

void head_skip_blank_lines(struct bytes *in) {
    while (in->length > 0 && (*in->data == '\r' || *in->data == '\n'))
        bytes_take(in, 1);
}

enum head_progress head_gather(struct head *head, struct bytes *in, size_t max_size) {
    struct buffer *text = &head->text;
    if (text->length == 0)
        head_skip_blank_lines(in);
    if (text->length == 0 && in->length > 0)
        buffer_reserve(text, USUAL_HEAD_SIZE);

    while (in->length > 0) {
        struct bytes part = take_line(in);
        if (part.length > max_size - text->length)
            return HEAD_TOO_LARGE;
        buffer_append(text, part);
        if (text->failed)
            return HEAD_NO_MEMORY;
        if (part.data[part.length - 1] != '\n')
            break;
        struct bytes line = {text->data + head->line_start, text->length - head->line_start};
        head->line_start = text->length;
        if (without_line_end(line).length == 0)
            return HEAD_COMPLETE;
    }
    return HEAD_PARTIAL;
}

void head_release(struct head *head) {
    buffer_release(&head->text);
    head->line_start = 0;
}

struct bytes head_start_line(const struct head *head) {
    struct bytes text = buffer_bytes(&head->text);
    return without_line_end(take_line(&text));
}

struct bytes head_fields(const struct head *head) {
    struct bytes text = buffer_bytes(&head->text);
    take_line(&text);
    return text;
}

bool head_next_field(struct bytes *rest, struct field *field) {
    struct bytes line = take_line(rest);
    while (rest->length > 0 && (*rest->data == ' ' || *rest->data == '\t'))
        line.length += take_line(rest).length;
    field->line = line = without_line_end(line);
    field->name = bytes_trim(bytes_take_until(&line, ':'));
    field->value = bytes_trim(line);
    return field->line.length > 0;
}

bool head_next_value(struct bytes *rest, const char *name, struct bytes *value) {
    for (struct field field; head_next_field(rest, &field);) {
        if (bytes_match(field.name, name)) {
            *value = field.value;
            return true;
        }
    }
    return false;
}

struct bytes head_value(const struct head *head, const char *name) {
    struct bytes rest = head_fields(head);
    struct bytes value = {0};
    head_next_value(&rest, name, &value);
    return value;
}

bool head_has_token(const struct head *head, const char *name, const char *token) {
    struct bytes list;
    for (struct bytes rest = head_fields(head); head_next_value(&rest, name, &list);) {
        while (list.length > 0) {
            if (bytes_match(bytes_trim(bytes_take_until(&list, ',')), token))
                return true;
        }
    }
    return false;
}

bool is_token(struct bytes text) {
    for (size_t i = 0; i < text.length; i++) {
        uint8_t byte = text.data[i];
        if (!isalnum(byte) && (byte == 0 || !strchr("!#$%&'*+-.^_`|~", byte)))
            return false;
    }
    return text.length > 0;
}

void list_append(struct buffer *list, struct bytes item) {
    if (list->length > 0 && item.length > 0)
        buffer_append(list, BYTES(", "));
    buffer_append(list, item);
}

static void write_field(struct bytes name, struct bytes value, struct buffer *out) {
    if (value.length == 0)
        return;
    buffer_append(out, name);
    buffer_append(out, BYTES(": "));
    buffer_append(out, value);
    buffer_append(out, BYTES("\r\n"));
}

void head_write_fields(const struct head *head, const struct field_edit *edits, size_t edit_count,
                       struct buffer *out) {
    bool done[FIELD_EDITS_MAX] = {false};
    struct field field;
    for (struct bytes rest = head_fields(head); head_next_field(&rest, &field);) {
        size_t i = 0;
        while (i < edit_count && !bytes_match(field.name, edits[i].name))
            i++;
        if (i == edit_count) {
            buffer_append(out, field.line);
            buffer_append(out, BYTES("\r\n"));
        } else if (!done[i]) {
            write_field(field.name, edits[i].value, out);
            done[i] = true;
        }
    }
    for (size_t i = 0; i < edit_count; i++) {
        if (!done[i])
            write_field(bytes_of(edits[i].name), edits[i].value, out);
    }
    buffer_append(out, BYTES("\r\n"));
}
