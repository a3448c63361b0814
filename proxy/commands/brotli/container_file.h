/* The container that `list` or `unpack` reads: the job's first operand. */
#pragma once

#include "codec/brotli/container/reader.h"
#include "commands/brotli/decoding.h"
#include "commands/brotli/dictionary_files.h"

/* Zeroed at the start, and not moved. */
struct container_file {
    struct job *job;
    const char *verb; /* for progress */
    const char *path;
    struct container *container;

    int fd;
    uint64_t size;
    struct buffer content; /* if it cannot be read by offset */
    struct dictionary_files dictionaries;
    bool has_stopped; /* by an error that ends the job */
    struct buffer name;
};

/* A failure fails the job. Close it either way. */
bool container_file_open(struct container_file *file, struct job *job,
                         const struct decoding_order *order, const char *verb);
void container_file_close(struct container_file *file);

/* Prints the error of the entry before, if it had one, and takes the next. False at the end, and
 * once the job has to stop. An entry whose metadata cannot be read comes with the job failed. */
bool container_file_next(struct container_file *file, struct container_entry *entry);

/* Fails the job for this entry, with `reason`, or with the reader's fault if that is NULL. */
bool container_file_fail(struct container_file *file, const struct container_entry *entry,
                         const char *reason);

/* A resource's own name, or else "resource-N". It lasts until the next call. */
struct bytes container_file_name(struct container_file *file, const struct container_entry *entry);
