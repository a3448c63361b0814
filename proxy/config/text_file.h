/* Reading a text file however it was saved. */
#pragma once

#include "base/buffer.h"

/* Appends the file's text to `text`: UTF-16 turned into UTF-8, no byte-order marks, and "\n" for
 * each line end. Bytes of other 8-bit encodings stay as they are.
 * Returns NULL, or what went wrong. */
const char *text_file_read(const char *path, struct buffer *text);

/* Whether `text` is UTF-8 that text_file_read would give back as it is, within one line. */
bool is_line_of_text(struct bytes text);
