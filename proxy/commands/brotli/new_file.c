#include "commands/brotli/new_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

static const char open_files[] = "/proc/self/fd";

static bool refuse_taken_name(const struct new_file *file, struct job *job) {
    return job_fail(job, file->shown, "exists already (--force replaces it)");
}

struct new_file new_file_for_output(const char *path, bool force) {
    return (struct new_file){AT_FDCWD, path, path, .replaces = force, .is_output = true};
}

static bool check_name(struct new_file *file, struct job *job) {
    struct stat status;
    if (fstatat(file->folder, file->name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT || job_fail_system(job, file->shown);
    if (!S_ISREG(status.st_mode) && (file->is_output || !S_ISLNK(status.st_mode)))
        return job_fail(job, file->shown, "exists already, and is not a regular file");
    if (file->is_output) {
        file->replaces |= status.st_size == 0;
        file->mode &= status.st_mode;
    }
    return file->replaces || refuse_taken_name(file, job);
}

/* Sets `interim` to the path of `name` in the file's own folder. NULL without memory. */
static const char *name_beside(struct new_file *file, const char *name) {
    const char *slash = strrchr(file->name, '/');
    buffer_clear(&file->interim);
    buffer_print(&file->interim, "%.*s%s", slash ? (int)(slash + 1 - file->name) : 0, file->name,
                 name);
    return file->interim.failed ? NULL : (const char *)file->interim.data;
}

/* Such a file vanishes even if the process is killed. Not every file system has them. */
static bool open_unnamed(struct new_file *file) {
    const char *folder = access(open_files, X_OK) == 0 ? name_beside(file, ".") : NULL;
    file->fd =
        folder ? openat(file->folder, folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, file->mode) : -1;
    buffer_clear(&file->interim);
    return file->fd >= 0;
}

/* Gives the open file an interim name, or else opens one under it. */
static bool take_interim_name(struct new_file *file) {
    uint64_t number = 0;
    if (getrandom(&number, sizeof number, 0) < 0)
        return false;
    char text[sizeof open_files + sizeof ".wspress-0123456789abcdef"];
    snprintf(text, sizeof text, ".wspress-%016" PRIx64, number);
    const char *name = name_beside(file, text);
    bool taken = false;
    if (name && file->fd >= 0) {
        snprintf(text, sizeof text, "%s/%d", open_files, file->fd);
        taken = linkat(AT_FDCWD, text, file->folder, name, AT_SYMLINK_FOLLOW) == 0;
    } else if (name) {
        file->fd = openat(file->folder, name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, file->mode);
        taken = file->fd >= 0;
    }
    if (!taken)
        buffer_clear(&file->interim);
    return taken;
}

bool new_file_open(struct new_file *file, struct job *job) {
    file->mode = 0666;
    if (!job_catch_signals(job) || !check_name(file, job))
        return false;
    if (open_unnamed(file) || take_interim_name(file))
        return true;
    job_fail_system(job, file->shown);
    new_file_abandon(file);
    return false;
}

bool new_file_write(struct new_file *file, struct job *job, struct bytes bytes) {
    while (bytes.length > 0) {
        ssize_t count = write(file->fd, bytes.data, bytes.length);
        if (count < 0)
            return job_fail_system(job, file->shown);
        bytes_take(&bytes, (size_t)count);
    }
    return true;
}

/* Some file systems report a full disk only now. */
static bool close_file(struct new_file *file) {
    int fd = file->fd;
    file->fd = -1;
    return close(fd) == 0;
}

static bool take_final_name(struct new_file *file) {
    const char *interim = (const char *)file->interim.data;
    unsigned flags = file->replaces ? 0 : RENAME_NOREPLACE;
    if (renameat2(file->folder, interim, file->folder, file->name, flags) == 0) {
        buffer_clear(&file->interim);
        return true;
    }
    /* NFS lacks that flag, but a link replaces nothing either. */
    return errno == EINVAL && linkat(file->folder, interim, file->folder, file->name, 0) == 0;
}

bool new_file_finish(struct new_file *file, struct job *job) {
    bool done = job_goes_on(job) && (file->interim.length > 0 || take_interim_name(file)) &&
                close_file(file) && take_final_name(file);
    if (!done && errno == EEXIST)
        refuse_taken_name(file, job);
    else if (!done)
        job_fail_system(job, file->shown);
    new_file_abandon(file);
    return done;
}

void new_file_abandon(struct new_file *file) {
    if (file->fd >= 0)
        close_file(file);
    if (file->interim.length > 0)
        unlinkat(file->folder, (const char *)file->interim.data, 0);
    buffer_release(&file->interim);
}
