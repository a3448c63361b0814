/* The user that the process becomes once its ports are open. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

#include <sys/types.h>

struct identity {
    const char *name; /* NULL to stay who it is */
    uid_t user;
    gid_t group;
};

/* These return false with a line in `error`. */

/* Takes names or numbers. `setting` outlives the result. */
bool identity_find(struct identity *identity, const struct user_setting *setting,
                   struct buffer *error);

/* Gives up the present user and groups for good, in every thread. */
bool identity_assume(const struct identity *identity, struct buffer *error);
