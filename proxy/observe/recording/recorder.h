/* Recordings. Workers only copy records into a bounded queue; a thread of the recorder's own, which
 * starts with the first recording, formats and writes them.
 *
 * One thread controls it. A function that fails may leave a line in `error`; if it leaves none,
 * memory or threads ran out. */
#pragma once

#include "observe/log.h"
#include "observe/record.h"

struct recorder;

/* It records nothing yet. `log` outlives it. NULL without memory. */
struct recorder *recorder_new(struct log *log);
/* Writes what is queued and completes the file, but gives up on one that is stuck. The workers
 * have stopped by then. NULL is ignored. */
void recorder_free(struct recorder *recorder);

struct sink *recorder_sink(struct recorder *recorder);

/* A change of settings in two steps, so that a reload can be all or nothing. The first opens the
 * new file if there is to be one. Unless it fails, one of the other two follows. */
bool recorder_prepare(struct recorder *recorder, const struct record_settings *settings,
                      struct buffer *error);
void recorder_commit(struct recorder *recorder, const struct record_settings *settings);
void recorder_cancel(struct recorder *recorder);

/* Completes the file and begins a new one. A stream stays as it is. */
bool recorder_reopen(struct recorder *recorder, struct buffer *error);

/* How many records it has dropped, ever. */
uint64_t recorder_dropped(const struct recorder *recorder);
