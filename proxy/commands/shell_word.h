/* For the command lines that reports recommend. */
#pragma once

#include "base/buffer.h"

/* Appends a space and `word`, quoted if a shell needs that, and with control characters escaped. */
void append_shell_word(struct bytes word, struct buffer *out);
