/* The way down from a folder to the place of one resource. Each step opens one name in the folder
 * before it, and follows no link, so nothing that is put there meanwhile can lead it astray. */
#pragma once

#include "commands/brotli/job.h"
#include "commands/brotli/resource_name.h"

#include <limits.h>

struct descent {
    struct descent_step {
        int fd;
        bool is_new;
        struct bytes name;
    } steps[RESOURCE_DEPTH_MAX + 1]; /* the first is the root */
    size_t depth;
    char leaf[NAME_MAX + 1]; /* the file's own name; empty for a folder */
};

/* Makes the folders of `name`, which has no fault and outlasts the descent. A failure fails the job
 * with `shown` as the subject. End it either way. */
bool descent_begin(struct descent *descent, struct job *job, int root, struct bytes name,
                   const char *shown);

/* Unless it was worth it, removes the folders that it made. */
void descent_end(struct descent *descent, bool keeps_folders);
