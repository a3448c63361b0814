/* The secrets of TLS sessions, in the format of SSLKEYLOGFILE. A spool does the writing, so a
 * worker never waits for the file. One thread controls it. */
#pragma once

#include "observe/log.h"

struct key_log;

/* It writes nothing yet. `log` outlives it. NULL without memory. */
struct key_log *key_log_new(struct log *log);
/* NULL is ignored. */
void key_log_free(struct key_log *key_log);

/* A change of file in two steps, so that a reload can be all or nothing. `path` is NULL for none.
 * Unless the first fails, with a line in `error`, one of the other two follows. */
bool key_log_prepare(struct key_log *key_log, const char *path, struct buffer *error);
void key_log_commit(struct key_log *key_log);
void key_log_cancel(struct key_log *key_log);

/* Opens the file again, by its name. */
bool key_log_reopen(struct key_log *key_log, struct buffer *error);

/* For any thread. `line` has no line end. */
void key_log_add(struct key_log *key_log, const char *line);
