/* A bounded queue of records before a file, written by a thread of its own. Whoever adds a record
 * never waits for the file. */
#pragma once

#include "base/bytes.h"

struct spool;

/* Takes over `fd`. NULL without resources, and `fd` is then still the caller's. */
struct spool *spool_new(int fd, size_t capacity);
/* Writes what is queued, but gives up on a file that stays stuck. */
void spool_free(struct spool *spool);

/* Queues all of `record`, or returns false if there is no room. */
bool spool_add(struct spool *spool, struct bytes record);

/* Takes over `fd`, and closes the old file once the write under way is done. */
void spool_redirect(struct spool *spool, int fd);
