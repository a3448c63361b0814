/* What a command that runs to its end prints. */
#pragma once

#include "base/buffer.h"

/* Writes to standard output. A failure is put in `error`, unless that holds one already. */
void print_output(struct bytes bytes, struct buffer *error);

/* Prints `error` as a line on standard error. Returns false if there is none. */
bool report_error(const struct buffer *error);
