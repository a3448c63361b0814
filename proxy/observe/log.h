/* The log. A thread of its own does the writing, so a slow reader never holds up a worker: lines
 * beyond the queue's bound are dropped, and the gap is reported. Any thread may log. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

struct log;

/* Writes text at level info to standard error, until told otherwise. NULL without resources. */
struct log *log_new(void);
/* Writes what is queued, waiting only briefly for a reader that is stuck. */
void log_free(struct log *log);

void log_set_style(struct log *log, enum log_format format, enum log_level level);

/* Opens `path` for log_set_file, or standard error if it is NULL. It may be STANDARD_OUTPUT.
 * Returns -1 with a line in `error` on failure. */
int log_open_file(const char *path, struct buffer *error);
/* Takes over `fd`, and writes there from now on. */
void log_set_file(struct log *log, int fd);

/* How many lines have found no room in the queue. */
uint64_t log_dropped_lines(const struct log *log);

/* A line of prose. */
void log_message(struct log *log, enum log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A line with named values: log_begin, any number of values, then log_end. */
struct log_line {
    struct log *log;
    enum log_format format;
    struct buffer text;
};

/* Returns false if lines of this level are not wanted; nothing more is then to be done. */
bool log_begin(struct log_line *line, struct log *log, enum log_level level, const char *message);
/* `value` may be any bytes. They are escaped, so that they cannot end or forge a line. */
void log_text(struct log_line *line, const char *name, const char *value);
void log_number(struct log_line *line, const char *name, uint64_t value);
void log_seconds(struct log_line *line, const char *name, uint64_t milliseconds);
void log_end(struct log_line *line);
