/* The file that names the serving process. A process and its successor use it at the same time,
 * so each holds a shared lock on it, and the last one to leave removes it. */
#pragma once

#include "base/buffer.h"

/* A zeroed one is closed, and every function then does nothing. */
struct pid_file {
    const char *path;
    int fd;
};

/* Leaves the content alone, since the start may yet fail. `path` outlives the file, or is NULL.
 * These two return false with a line in `error`. */
bool pid_file_open(struct pid_file *file, const char *path, struct buffer *error);
/* Needs no privilege any more. */
bool pid_file_write(const struct pid_file *file, struct buffer *error);

void pid_file_close(struct pid_file *file);
