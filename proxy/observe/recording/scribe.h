/* Writes one recording, over as many files as rotation makes of it. It sees to it that each file
 * stands alone, and that whatever could not be written is counted and marked. */
#pragma once

#include "observe/recording/queue.h"

struct scribe;

/* Opens the first file and writes nothing yet. Returns NULL with a line in `error`. */
struct scribe *scribe_new(struct recorder_shared *shared, const char *path,
                          enum record_format format, struct buffer *error);
/* Frees one that was never started, and removes the file that it created. */
void scribe_discard(struct scribe *scribe);

/* Until it is started: the first file's name, and whether that is a stream. */
const char *scribe_file_name(const struct scribe *scribe);
bool scribe_has_stream(const struct scribe *scribe);

/* The rest is for the recorder's thread. */

void scribe_start(struct scribe *scribe);
/* Takes an ENTRY_RECORD or an ENTRY_GAP. */
void scribe_write(struct scribe *scribe, const struct entry *entry);
/* Completes the file, and frees the scribe. */
void scribe_finish(struct scribe *scribe);
