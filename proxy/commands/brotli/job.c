#include "commands/brotli/job.h"

#include "commands/amounts.h"
#include "commands/stop_signals.h"
#include "config/spelling.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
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

bool job_catch_signals(struct job *job) {
    if (job->stop_signals < 0)
        job->stop_signals = catch_stop_signals();
    return job->stop_signals >= 0 || job_fail_system(job, "cannot start");
}

/* Waits for `fd`, unless it is -1. */
static bool await(struct job *job, int fd) {
    struct pollfd watched[] = {{job->stop_signals, POLLIN, 0}, {fd, POLLIN, 0}};
    if (poll(watched, COUNT_OF(watched), fd < 0 ? 0 : -1) > 0 && watched[0].revents)
        return job_fail(job, NULL, "interrupted");
    return !job_has_failed(job);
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
        if (job_has_failed(job))
            break;
    }
    return -1;
}

bool job_read_file(struct job *job, const char *path, size_t most, struct buffer *content) {
    /* Opening a FIFO would wait where no signal is noticed. */
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return job_fail_system(job, path);
    size_t start = content->length;
    ssize_t count = 1;
    while (count > 0 && content->length - start <= most) {
        uint8_t *end = buffer_reserve(content, READ_SIZE);
        count = end ? job_read(job, fd, path, end, READ_SIZE) : -1;
        content->length += count > 0 ? (size_t)count : 0;
    }
    close(fd);
    if (content->failed)
        return job_lacks_memory(job);
    if (count > 0)
        return job_fail(job, path, "is larger than %s", amount_size(most).text);
    return count == 0;
}
