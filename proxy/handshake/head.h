/* An HTTP/1.1 head, kept as the bytes that came, so that it can go on with its case and order. */
#pragma once

#include "base/buffer.h"

/* Gathers a head from a stream. Zeroed at the start. */
struct head {
    struct buffer text; /* up to and including the empty line */
    size_t line_start;  /* of the line under way */
};

enum head_progress { HEAD_PARTIAL, HEAD_COMPLETE, HEAD_TOO_LARGE, HEAD_NO_MEMORY };

/* Takes bytes from `in` up to the head's end. Lines end with CRLF or LF, and empty ones before the
 * first are dropped (RFC 9112 2.2). */
enum head_progress head_gather(struct head *head, struct bytes *in, size_t max_size);
void head_skip_blank_lines(struct bytes *in);
void head_release(struct head *head);

/* Without its line end. On a partial head, as much of it as has come. */
struct bytes head_start_line(const struct head *head);

struct field {
    struct bytes name;
    struct bytes value; /* trimmed */
    struct bytes line;  /* as it came, with any folded lines, without the last line end */
};

/* To walk the fields: `for (rest = head_fields(head); head_next_field(&rest, &field);)`. */
struct bytes head_fields(const struct head *head);
bool head_next_field(struct bytes *rest, struct field *field);
/* The same, stopping only at fields of this name, in any case. */
bool head_next_value(struct bytes *rest, const char *name, struct bytes *value);

/* The first such field's value. Its `data` is NULL if there is none. */
struct bytes head_value(const struct head *head, const char *name);
/* Whether any such field lists `token`, in any case. */
bool head_has_token(const struct head *head, const char *name, const char *token);

/* Whether `text` is a token of RFC 9110 5.6.2. */
bool is_token(struct bytes text);

/* Appends `item`, unless it is empty, to a comma-separated list. */
void list_append(struct buffer *list, struct bytes item);

/* Sets a field, which takes the place and spelling of the first of that name, or else goes last.
 * The others of that name go. So does the field itself, if `value` is empty. */
struct field_edit {
    const char *name;
    struct bytes value;
};

enum { FIELD_EDITS_MAX = 8 };

/* Appends the fields, edited, and the empty line. Every line ends with CRLF. */
void head_write_fields(const struct head *head, const struct field_edit *edits, size_t edit_count,
                       struct buffer *out);
