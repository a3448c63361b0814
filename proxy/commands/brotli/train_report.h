/* What `wspress brotli train` tells its user. docs/dictionaries.md describes it. */
#pragma once

#include "commands/brotli/train_input.h"

/* `file` is where the dictionary has gone, or NULL for standard output. */
void train_report(const struct train_input *input, const struct trained *trained, const char *file,
                  struct buffer *out);
