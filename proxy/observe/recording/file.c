#include "observe/recording/file.h"

#include "config/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

/* How long a stream's reader can hold up an exit or a reload, in milliseconds. */
enum {
    POLL_INTERVAL = 100,
    STALL_LIMIT = 1000,    /* if it takes nothing at all */
    BACKLOG_LIMIT = 2000,  /* then no more records are begun */
    FAREWELL_LIMIT = 3000, /* for the record under way, and the gap that marks the rest */
};

/* Opening */

/* The flags of standard output are shared with the shell, so it must not be made non-blocking.
 * A pipe or a terminal can be opened afresh, with flags of its own. */
static void open_standard_output(struct record_file *file) {
    struct stat status = {0};
    fstat(STDOUT_FILENO, &status);
    buffer_print(&file->name, "standard output");
    file->is_stream = true;
    if (S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode))
        file->fd = open("/proc/self/fd/1", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (file->fd < 0) {
        file->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
        file->may_block = !S_ISREG(status.st_mode);
    }
}

static void open_stream(struct record_file *file, const char *path, mode_t type) {
    buffer_print(&file->name, "%s", path);
    file->is_stream = true;
    /* With a reading end of its own, a FIFO can wait for its reader, and outlive it. */
    file->fd = open(path, (S_ISFIFO(type) ? O_RDWR : O_WRONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;
    if (file->fd >= 0 && (fstat(file->fd, &status) != 0 || status.st_mode != type)) {
        close(file->fd); /* something else has just taken its place */
        file->fd = -1;
        errno = EEXIST;
    }
}

/* O_EXCL neither overwrites nor follows a link. */
static void create(struct record_file *file, const char *path) {
    const char *extension = path_extension(path);
    for (;; file->number++) {
        buffer_clear(&file->name);
        if (file->number == 0)
            buffer_print(&file->name, "%s", path);
        else
            buffer_print(&file->name, "%.*s.%u%s", (int)(extension - path), path, file->number,
                         extension);
        if (file->name.failed)
            return;
        file->fd = open((char *)file->name.data, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (file->fd >= 0 || errno != EEXIST)
            return;
    }
}

bool record_file_open(struct record_file *file, struct recorder_shared *shared, const char *path,
                      unsigned number, struct buffer *error) {
    *file = (struct record_file){shared, .number = number, .fd = -1};
    struct stat status;
    bool exists = number == 0 && stat(path, &status) == 0;
    if (strcmp(path, STANDARD_OUTPUT) == 0)
        open_standard_output(file);
    else if (exists && (S_ISFIFO(status.st_mode) || S_ISCHR(status.st_mode)))
        open_stream(file, path, status.st_mode);
    else if (exists && S_ISDIR(status.st_mode))
        errno = EISDIR;
    else
        create(file, path);
    if (file->fd >= 0 && !file->name.failed)
        return true;
    buffer_print(error, "cannot record to %s: %s",
                 file->name.length > 0 ? (const char *)file->name.data : path, strerror(errno));
    record_file_close(file);
    return false;
}

/* Writing to a stream */

static bool wait_for_reader(struct record_file *file) {
    uint64_t stalled_at = file->kept_waiting;
    while (file->kept_waiting < FAREWELL_LIMIT) {
        uint64_t before = recorder_clock();
        int ready = poll(&(struct pollfd){.fd = file->fd, .events = POLLOUT}, 1, POLL_INTERVAL);
        if (file->shared->departures > 0)
            file->kept_waiting += recorder_clock() - before;
        if (ready > 0)
            return true;
        if (file->kept_waiting - stalled_at >= STALL_LIMIT)
            file->kept_waiting = FAREWELL_LIMIT;
    }
    errno = ETIMEDOUT;
    return false;
}

/* Standard output may be a file after all, and then half a record can be taken back. */
static void take_back(const struct record_file *file, size_t count) {
    int cause = errno;
    off_t start = count > 0 ? lseek(file->fd, -(off_t)count, SEEK_CUR) : -1;
    if (start >= 0 && ftruncate(file->fd, start) != 0)
        lseek(file->fd, (off_t)count, SEEK_CUR);
    errno = cause;
}

static bool write_to_stream(struct record_file *file, struct bytes data) {
    if (file->kept_waiting >= (file->closing ? FAREWELL_LIMIT : BACKLOG_LIMIT)) {
        errno = ETIMEDOUT;
        return false;
    }
    for (struct bytes rest = data; rest.length > 0;) {
        if (file->may_block && !wait_for_reader(file))
            return false;
        /* What poll has promised room for. */
        size_t length = file->may_block ? size_min(rest.length, PIPE_BUF) : rest.length;
        ssize_t written = write(file->fd, rest.data, length);
        if (written >= 0) {
            bytes_take(&rest, (size_t)written);
        } else if (errno != EINTR && (errno != EAGAIN || !wait_for_reader(file))) {
            take_back(file, data.length - rest.length);
            return false;
        }
    }
    return true;
}

/* Writing to a file */

static bool write_at(const struct record_file *file, struct bytes data, uint64_t offset) {
    while (data.length > 0) {
        ssize_t written = pwrite(file->fd, data.data, data.length, (off_t)offset);
        if (written < 0)
            return false;
        offset += bytes_take(&data, (size_t)written).length;
    }
    return true;
}

bool record_file_rewind(struct record_file *file, uint64_t length) {
    if (file->is_stream || ftruncate(file->fd, (off_t)(length + file->ending.length)) != 0)
        return false;
    file->length = length;
    return write_at(file, buffer_bytes(&file->ending), length);
}

static bool write_to_file(struct record_file *file, struct bytes data, struct bytes ending) {
    if (write_at(file, data, file->length) && write_at(file, ending, file->length + data.length))
        return true;
    int cause = errno;
    record_file_rewind(file, file->length);
    errno = cause;
    return false;
}

bool record_file_write(struct record_file *file, struct bytes data, struct bytes ending) {
    file->shared->writes++;
    if (ending.length > 0 && !buffer_reserve(&file->ending, ending.length))
        return false;
    if (!(file->is_stream ? write_to_stream(file, data) : write_to_file(file, data, ending)))
        return false;
    file->length += data.length;
    buffer_clear(&file->ending);
    buffer_append(&file->ending, ending);
    return true;
}

void record_file_close(struct record_file *file) {
    file->closing = true;
    if (file->is_stream)
        write_to_stream(file, buffer_bytes(&file->ending));
    if (file->fd >= 0)
        close(file->fd);
    buffer_release(&file->name);
    buffer_release(&file->ending);
}

void record_file_discard(struct record_file *file) {
    if (!file->is_stream)
        unlink((const char *)file->name.data);
    record_file_close(file);
}
