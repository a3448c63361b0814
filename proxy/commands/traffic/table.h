/* The parts of a report for people, within 80 columns. */
#pragma once

#include "base/buffer.h"
#include "commands/traffic/figures.h"

/* Whether the user's locale has UTF-8. */
bool terminal_reads_utf8(void);

/* Appends `text` after `label`, in lines that all start in `column`, and empties it. */
void write_wrapped(const char *label, size_t column, struct buffer *text, struct buffer *out);
/* The same, with the label "Note:". */
void write_note(struct buffer *text, struct buffer *out);

struct table_style {
    const struct trial *marked; /* may be NULL */
    bool shows_server;          /* a row for what the server saves now */
    bool unicode;               /* otherwise it is ASCII */
};

/* A row for each trial that was made. There must have been a message. */
void write_table(const struct figures *figures, struct table_style style, struct buffer *out);
