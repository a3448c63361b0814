/* Any bytes as a JSON string: escaped if they are text, in base64 if they are not. */
#pragma once

#include "base/buffer.h"

/* Both append the quotes too. In the first, each byte that is not valid UTF-8 becomes U+FFFD. */
void json_append_string(struct buffer *out, struct bytes text);
void json_append_base64(struct buffer *out, struct bytes data);

/* The length of the character at the front of `text`, or 0 if no valid and whole one is there. */
size_t text_first_character(struct bytes text, uint32_t *code_point);

/* Whether `text` is valid UTF-8. If it is the front part of something longer, as `is_cut` says, a
 * character that the cut has split is first removed from it, unless the rest is invalid anyway. */
bool text_validate(struct bytes *text, bool is_cut);
