#include "commands/serve/pid_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static bool lock(int fd, int command, short type) {
    return fcntl(fd, command, &(struct flock){.l_type = type}) == 0;
}

static bool fail(const char *path, const char *fault, struct buffer *error) {
    buffer_print(error, "cannot write pid-file %s: %s", path, fault);
    return false;
}

bool pid_file_open(struct pid_file *file, const char *path, struct buffer *error) {
    *file = (struct pid_file){0};
    while (path && !file->path) {
        /* Root writes it, perhaps in a folder of the user's, so a link is not followed. */
        int fd = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC | O_NOCTTY, 0644);
        if (fd < 0)
            return fail(path, strerror(errno), error);
        lock(fd, F_OFD_SETLKW, F_RDLCK);
        struct stat status;
        if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) || status.st_nlink > 1) {
            close(fd);
            return fail(path, "it is not a plain file with one name", error);
        }
        /* A process that was leaving may have removed it before the lock was had. */
        if (status.st_nlink == 0)
            close(fd);
        else
            *file = (struct pid_file){path, fd};
    }
    return true;
}

bool pid_file_write(const struct pid_file *file, struct buffer *error) {
    char text[sizeof "-2147483648\n"];
    int length = snprintf(text, sizeof text, "%d\n", (int)getpid());
    if (!file->path ||
        (pwrite(file->fd, text, (size_t)length, 0) == length && ftruncate(file->fd, length) == 0))
        return true;
    return fail(file->path, strerror(errno), error);
}

static bool is_still_at_path(const struct pid_file *file) {
    struct stat ours;
    struct stat named;
    return fstat(file->fd, &ours) == 0 && lstat(file->path, &named) == 0 &&
           ours.st_dev == named.st_dev && ours.st_ino == named.st_ino;
}

/* Having dropped its privileges, the process may only be able to empty it. */
static bool erase(const struct pid_file *file) {
    return unlink(file->path) == 0 || ftruncate(file->fd, 0) == 0;
}

void pid_file_close(struct pid_file *file) {
    if (!file->path)
        return;
    /* Or two that leave at once would each see the other. */
    lock(file->fd, F_OFD_SETLK, F_UNLCK);
    if (lock(file->fd, F_OFD_SETLK, F_WRLCK) && is_still_at_path(file))
        erase(file);
    close(file->fd);
    *file = (struct pid_file){0};
}
