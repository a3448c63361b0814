#include "net/tls/key_log.h"

#include "observe/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { QUEUE_BYTES = 4 << 20 }; /* about 4,000 handshakes of TLS 1.3 */

struct key_file {
    char *path; /* NULL for none */
    int fd;
};

struct key_log {
    struct log *log;
    struct spool *spool; /* from the first file on */
    atomic_bool is_on;
    atomic_bool has_dropped;
    char *path;
    struct key_file prepared; /* its `fd` is -1 if the file stays */
};

struct key_log *key_log_new(struct log *log) {
    struct key_log *key_log = malloc(sizeof *key_log);
    if (key_log)
        *key_log = (struct key_log){log, .prepared.fd = -1};
    return key_log;
}

void key_log_free(struct key_log *key_log) {
    if (!key_log)
        return;
    if (key_log->spool)
        spool_free(key_log->spool);
    free(key_log->path);
    free(key_log);
}

/* Wireshark follows one file as it grows, so it is appended to, but only if it is this user's. */
static const char *make_private(int fd) {
    struct stat status;
    if (fstat(fd, &status) != 0)
        return strerror(errno);
    if (S_ISCHR(status.st_mode))
        return NULL;
    if (status.st_uid != geteuid() || status.st_nlink > 1 || S_ISBLK(status.st_mode))
        return "it is not a file of this user's with one name";
    return fchmod(fd, 0600) == 0 ? NULL : strerror(errno);
}

static int open_file(const char *path, struct buffer *error) {
    /* With a reading end of its own, a FIFO can wait for its reader. */
    int flags = O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int fd = open(path, flags, 0600);
    const char *fault = fd >= 0          ? make_private(fd)
                        : errno == ELOOP ? "it is a symbolic link"
                                         : strerror(errno);
    if (!fault)
        return fd;
    buffer_print(error, "cannot open tls-keylog %s: %s", path, fault);
    if (fd >= 0)
        close(fd);
    return -1;
}

/* A spool always has a file. This is the one that it has while the key log is off. */
static int open_nowhere(void) {
    return open("/dev/null", O_WRONLY | O_CLOEXEC);
}

static bool start_spool(struct key_log *key_log) {
    int fd = open_nowhere();
    if (fd >= 0 && !(key_log->spool = spool_new(fd, QUEUE_BYTES)))
        close(fd);
    return key_log->spool != NULL;
}

static bool prepare(struct key_log *key_log, const char *path, struct buffer *error) {
    struct key_file *file = &key_log->prepared;
    if ((key_log->spool || start_spool(key_log)) && (!path || (file->path = strdup(path))))
        file->fd = path ? open_file(path, error) : open_nowhere();
    if (file->fd >= 0)
        return true;
    key_log_cancel(key_log);
    return false;
}

bool key_log_prepare(struct key_log *key_log, const char *path, struct buffer *error) {
    bool stays = path && key_log->path ? strcmp(path, key_log->path) == 0 : path == key_log->path;
    return stays || prepare(key_log, path, error);
}

void key_log_commit(struct key_log *key_log) {
    if (key_log->prepared.fd < 0)
        return;
    spool_redirect(key_log->spool, key_log->prepared.fd);
    free(key_log->path);
    key_log->path = key_log->prepared.path;
    key_log->prepared = (struct key_file){.fd = -1};
    key_log->is_on = key_log->path != NULL;
    key_log->has_dropped = false;
    if (key_log->path)
        log_message(key_log->log, LEVEL_WARN,
                    "writing TLS secrets to %s: whoever reads it can decrypt the traffic",
                    key_log->path);
}

void key_log_cancel(struct key_log *key_log) {
    if (key_log->prepared.fd >= 0)
        close(key_log->prepared.fd);
    free(key_log->prepared.path);
    key_log->prepared = (struct key_file){.fd = -1};
}

bool key_log_reopen(struct key_log *key_log, struct buffer *error) {
    if (key_log->path && !prepare(key_log, key_log->path, error))
        return false;
    key_log_commit(key_log);
    return true;
}

void key_log_add(struct key_log *key_log, const char *line) {
    if (!key_log->is_on)
        return;
    struct buffer text = {0};
    buffer_print(&text, "%s\n", line);
    bool added = !text.failed && spool_add(key_log->spool, buffer_bytes(&text));
    buffer_release(&text);
    if (!added && !atomic_exchange(&key_log->has_dropped, true))
        log_message(key_log->log, LEVEL_WARN, "tls-keylog is too slow, and is missing secrets");
}
