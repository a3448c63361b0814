/* One run of a subcommand: its operands, its progress, and the error that ends it. */
#pragma once

#include "base/buffer.h"
#include "commands/progress.h"
#include "config/arena.h"
#include "config/settings.h"

#include <sys/types.h>

struct job {
    struct text_list operands;
    struct progress progress; /* started before the run, and erased after it */
    struct arena arena;
    int stop_signals;    /* -1 until job_catch_signals */
    struct buffer error; /* one line; setting its `failed` means "out of memory" */
    bool is_misused;     /* the error is one of usage */
    bool has_carried_on; /* past an error, so it will have failed */
    bool is_interrupted; /* the error is that of a signal */
};

bool job_has_failed(const struct job *job);

/* These keep the first error, and return false. `subject`, unless NULL, is a file's name, and
 * is escaped and put in front. The second gives errno's text, the third exit status 2. */
bool job_fail(struct job *job, const char *subject, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool job_fail_system(struct job *job, const char *subject);
bool job_refuse(struct job *job, const char *reason);
bool job_lacks_memory(struct job *job);

/* Prints the error and forgets it, for a job that has other things to do. */
void job_carry_on(struct job *job);
/* Prints a line about `subject` that is no error. */
void job_note(struct job *job, const char *subject, const char *text);

/* Shows, if it is time to, that `done` bytes are done. `whole` is 0 if it is unknown. */
void job_show_progress(struct job *job, const char *verb, uint64_t done, uint64_t whole);

/* From now on SIGINT and SIGTERM make job_goes_on and job_read fail, so that the job can tidy up.
 * Call it before making a file. */
bool job_catch_signals(struct job *job);
bool job_goes_on(struct job *job);

/* Like read(2), but it waits, and a failure fails the job. */
ssize_t job_read(struct job *job, int fd, const char *name, void *into, size_t size);

/* Opens a file to read, without waiting for a FIFO's writer. -1 fails the job. */
int job_open(struct job *job, const char *path);

/* The size of a regular file, or 0 for any other. */
uint64_t job_size_of(int fd);

/* Appends to `content` until that has grown by `most` bytes, or the input ends. */
bool job_read_up_to(struct job *job, int fd, const char *name, size_t most, struct buffer *content);
