#include "commands/output.h"

#include <errno.h>
#include <stdio.h>

void print_output(struct bytes bytes, struct buffer *error) {
    if (bytes.length == 0)
        return;
    bool whole = fwrite(bytes.data, 1, bytes.length, stdout) == bytes.length && fflush(stdout) == 0;
    if (!whole && error->length == 0)
        buffer_print(error, "cannot write to standard output: %s", strerror(errno));
}

bool report_error(const struct buffer *error) {
    struct bytes line = error->failed ? BYTES("out of memory") : buffer_bytes(error);
    if (line.length > 0)
        fprintf(stderr, "wspress: %.*s\n", (int)line.length, (const char *)line.data);
    return line.length > 0;
}
