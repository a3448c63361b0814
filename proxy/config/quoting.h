/* Quotes and comments in a line of the file. */
#pragma once

#include "base/buffer.h"

/* Appends `line` without its comment and quotes, and with a space for each unquoted blank of any
 * kind. Returns false if a quote is left open.
 *
 * A comment or a quote starts only where a word does, so `a#b` and `it's` stay as they are.
 * Within double quotes, \" and \\ stand for their second character. */
bool unquote_line(struct bytes line, struct buffer *out);

/* Appends `value` so that unquote_line gives it back. */
void quote_value(struct bytes value, struct buffer *out);
