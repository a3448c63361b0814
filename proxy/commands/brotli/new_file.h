/* A file that appears whole or not at all. It takes its name only when it is finished, and never
 * writes through a link of that name. Each failure fails the job. */
#pragma once

#include "commands/brotli/job.h"

/* The caller fills the first four members, and zeroes the rest. */
struct new_file {
    int folder;        /* which `name` starts from; may be AT_FDCWD */
    const char *name;  /* may have folders in it, which must exist */
    const char *shown; /* for errors */
    bool replaces;     /* the user gave --force */

    bool is_output; /* see new_file_for_output */
    mode_t mode;
    int fd;
    struct buffer interim; /* the name that it has meanwhile, if it has one */
};

/* The file that the user names as a command's output. It may take the place of an empty file, such
 * as mktemp makes, but never that of a link, such as /dev/stdout. It gets no permission that the
 * file which it replaces lacks. */
struct new_file new_file_for_output(const char *path, bool force);

/* Fails if the name is taken, unless by a regular file or a link that may be replaced. It makes the
 * job catch signals. After a success, call one of the last two. */
bool new_file_open(struct new_file *file, struct job *job);
bool new_file_write(struct new_file *file, struct job *job, struct bytes bytes);

/* Gives the file its name. It abandons the file if that fails, or if the job already has. */
bool new_file_finish(struct new_file *file, struct job *job);
void new_file_abandon(struct new_file *file);
