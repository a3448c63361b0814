/* Finds the messages in a file that has one on each line. Empty lines are passed over.
 * Bytes go in, cut anywhere: it has no file. */
#pragma once

#include "base/buffer.h"
#include "commands/traffic/sample.h"

/* The owner sets `is_base64` and zeroes the rest. Others may read the members above `text`. */
struct lines {
    bool is_base64;
    struct sample sample;
    const char *fault; /* nothing more can be read once it is set */
    uint64_t number;   /* of the line that gave the sample or the fault */

    struct buffer text;
    bool is_cut;
    struct buffer decoded;
};

/* Takes the next message from the front of `in`, and leaves it in `sample` until the next call.
 * `at_end` says that the file ends with `in`. Returns false if there is none, or at a fault. */
bool lines_next(struct lines *lines, struct bytes *in, bool at_end);

void lines_release(struct lines *lines);
