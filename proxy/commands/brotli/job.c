#include "commands/brotli/job.h"

#include "commands/amounts.h"
#include "commands/output.h"
#include "commands/stop_signals.h"
#include "config/spelling.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_SIZE = 256 * 1024, REASON_MOST = 1024 };

bool job_has_failed(const struct job *job) {
    return job->error.failed || job->error.length > 0;
}

bool job_fail(struct job *job, const char *subject, const char *format, ...) {
    if (job_has_failed(job))
        return false;
    if (subject) {
        append_escaped(&job->error, bytes_of(subject));
        buffer_append_text(&job->error, ": ");
    }
    char reason[REASON_MOST];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    append_escaped(&job->error, bytes_of(reason));
    return false;
}

bool job_fail_system(struct job *job, const char *subject) {
    return job_fail(job, subject, "%s", strerror(errno));
}

bool job_refuse(struct job *job, const char *reason) {
    job->is_misused |= !job_has_failed(job);
    return job_fail(job, NULL, "%s", reason);
}

bool job_lacks_memory(struct job *job) {
    return job_fail(job, NULL, "out of memory");
}

void job_carry_on(struct job *job) {
    progress_erase(&job->progress);
    job->has_carried_on |= report_error(&job->error);
    buffer_clear(&job->error);
}

void job_note(struct job *job, const char *subject, const char *text) {
    struct buffer line = {0};
    append_escaped(&line, bytes_of(subject));
    buffer_print(&line, ": %s", text);
    progress_erase(&job->progress);
    report_error(&line);
    buffer_release(&line);
}

void job_show_progress(struct job *job, const char *verb, uint64_t done, uint64_t whole) {
    if (progress_is_due(&job->progress))
        progress_show(&job->progress, verb, whole > 0 ? (double)done / (double)whole : -1, "%s",
                      amount_size(done).text);
}

bool job_catch_signals(struct job *job) {
    if (job->stop_signals < 0)
        job->stop_signals = catch_stop_signals();
    return job->stop_signals >= 0 || job_fail_system(job, "cannot start");
}

/* Waits for `fd`, unless it is -1. */
static bool await(struct job *job, int fd) {
    struct pollfd watched[] = {{job->stop_signals, POLLIN, 0}, {fd, POLLIN, 0}};
    if (job_has_failed(job))
        return false;
    job->is_interrupted =
        poll(watched, COUNT_OF(watched), fd < 0 ? 0 : -1) > 0 && watched[0].revents;
    return !job->is_interrupted || job_fail(job, NULL, "interrupted");
}

bool job_goes_on(struct job *job) {
    return await(job, -1);
}

ssize_t job_read(struct job *job, int fd, const char *name, void *into, size_t size) {
    while (await(job, fd)) {
        ssize_t count = read(fd, into, size);
        if (count >= 0)
            return count;
        if (errno != EINTR && errno != EAGAIN)
            job_fail_system(job, name);
    }
    return -1;
}

int job_open(struct job *job, const char *path) {
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        job_fail_system(job, path);
    return fd;
}

uint64_t job_size_of(int fd) {
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
}

bool job_read_up_to(struct job *job, int fd, const char *name, size_t most,
                    struct buffer *content) {
    while (most > 0) {
        size_t size = size_min(most, READ_SIZE);
        uint8_t *end = buffer_reserve(content, size);
        if (!end)
            return job_lacks_memory(job);
        ssize_t count = job_read(job, fd, name, end, size);
        if (count <= 0)
            return count == 0;
        content->length += (size_t)count;
        most -= (size_t)count;
    }
    return true;
}
