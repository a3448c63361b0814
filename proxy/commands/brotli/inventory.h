/* What `pack` is to store, found before anything is written. */
#pragma once

#include "commands/brotli/job.h"

#include <time.h>

struct item {
    struct item *next;
    const char *path;
    const char *name; /* ends with a slash for an empty folder */
    struct timespec time;
};

/* Zeroed at the start. It lives in the job's arena. */
struct inventory {
    struct item *first, *last;
    uint64_t size;
};

/* Finds the files of `paths`, those of a folder in the order of their names. Within a folder it
 * leaves out, with a note, links, special files and `output`. A failure fails the job. */
bool inventory_take(struct inventory *inventory, struct job *job, struct text_list paths,
                    const char *output);
