/* `wspress brotli unpack FILE DIR`: a file for each resource that is not hidden. */
#include "commands/brotli/container_file.h"
#include "commands/brotli/descent.h"
#include "commands/brotli/new_file.h"
#include "commands/brotli/subcommands.h"

#include <errno.h>
#include <fcntl.h>
#include <search.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct unpacking {
    struct job *job;
    struct container_file file;
    bool force;
    const char *folder;
    int root;
    void *written; /* a tree of `struct identity` */
    struct buffer piece, path;
};

/* Names would not do: a file system may take two for the same. */
struct identity {
    uint64_t device, inode;
};

static int compare_identities(const void *a, const void *b) {
    return memcmp(a, b, sizeof(struct identity));
}

static bool was_written(const struct unpacking *unpacking, const struct new_file *file) {
    struct stat status;
    return fstatat(file->folder, file->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
           tfind(&(struct identity){status.st_dev, status.st_ino}, &unpacking->written,
                 compare_identities);
}

static bool remember(struct unpacking *unpacking, const struct new_file *file) {
    struct stat status;
    if (fstatat(file->folder, file->name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return job_fail_system(unpacking->job, file->shown);
    struct identity *identity = malloc(sizeof *identity);
    if (!identity)
        return job_lacks_memory(unpacking->job);
    *identity = (struct identity){status.st_dev, status.st_ino};
    struct identity **known = tsearch(identity, &unpacking->written, compare_identities);
    if (!known || *known != identity)
        free(identity);
    return known || job_lacks_memory(unpacking->job);
}

static bool copy_content(struct unpacking *unpacking, const struct container_entry *entry,
                         struct new_file *file) {
    for (enum container_step step = CONTAINER_MORE; step == CONTAINER_MORE;) {
        buffer_clear(&unpacking->piece);
        step = container_read(unpacking->file.container, &unpacking->piece);
        if (step == CONTAINER_FAULT)
            return container_file_fail(&unpacking->file, entry, NULL);
        /* A disk that is full is so for the next file too. */
        unpacking->file.has_stopped =
            !new_file_write(file, unpacking->job, buffer_bytes(&unpacking->piece));
        if (unpacking->file.has_stopped)
            return false;
    }
    return true;
}

static bool write_file(struct unpacking *unpacking, const struct container_entry *entry,
                       struct new_file file) {
    struct job *job = unpacking->job;
    if (was_written(unpacking, &file))
        return container_file_fail(&unpacking->file, entry, "an earlier resource has this name");
    if (!new_file_open(&file, job))
        return false;
    /* The content is worth having even where the file system keeps no times. */
    struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, metadata_time(&entry->metadata)};
    if (copy_content(unpacking, entry, &file) && entry->metadata.has_time)
        futimens(file.fd, times);
    return new_file_finish(&file, job) && remember(unpacking, &file);
}

static void finish_folder(const struct descent_step *folder, const struct metadata *metadata) {
    struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, metadata_time(metadata)};
    if (folder->is_new && metadata->has_time)
        utimensat(folder->fd, ".", times, 0);
}

static void unpack_resource(struct unpacking *unpacking, const struct container_entry *entry) {
    struct bytes name = container_file_name(&unpacking->file, entry);
    const char *fault = resource_name_fault(name);
    if (!fault && resource_name_is_folder(name) && entry->size > 0)
        fault = "it has a folder's name, but is not empty";
    if (fault) {
        container_file_fail(&unpacking->file, entry, fault);
        return;
    }
    buffer_clear(&unpacking->path);
    buffer_print(&unpacking->path, "%s%s%.*s", unpacking->folder,
                 resource_name_is_folder(bytes_of(unpacking->folder)) ? "" : "/", (int)name.length,
                 (const char *)name.data);
    const char *shown = unpacking->path.failed ? unpacking->folder : (char *)unpacking->path.data;
    struct descent descent;
    bool done = descent_begin(&descent, unpacking->job, unpacking->root, name, shown);
    const struct descent_step *folder = &descent.steps[descent.depth];
    if (done && descent.leaf[0])
        done = write_file(
            unpacking, entry,
            (struct new_file){folder->fd, descent.leaf, shown, .replaces = unpacking->force});
    else if (done)
        finish_folder(folder, &entry->metadata);
    descent_end(&descent, done);
}

/* This path is the user's own, so links in it are followed. */
static bool open_root(struct unpacking *unpacking) {
    char *path = arena_print(&unpacking->job->arena, "%s/", unpacking->folder);
    if (!path)
        return job_lacks_memory(unpacking->job);
    int cause = ENOENT;
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST && errno != ENOENT)
            cause = errno;
    }
    unpacking->root = open(unpacking->folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return unpacking->root >= 0 || job_fail(unpacking->job, unpacking->folder, "%s",
                                            strerror(errno == ENOENT ? cause : errno));
}

static void run(struct job *job, const void *given) {
    const struct decoding_order *order = given;
    struct unpacking unpacking = {job, .force = order->force, .folder = job->operands.items[1]};
    if (container_file_open(&unpacking.file, job, order, "Unpacking") && job_catch_signals(job) &&
        open_root(&unpacking)) {
        for (struct container_entry entry; container_file_next(&unpacking.file, &entry);) {
            if (entry.kind == ENTRY_RESOURCE && !entry.is_hidden && !job_has_failed(job))
                unpack_resource(&unpacking, &entry);
        }
        close(unpacking.root);
    }
    container_file_close(&unpacking.file);
    tdestroy(unpacking.written, free);
    buffer_release(&unpacking.piece);
    buffer_release(&unpacking.path);
}

static const struct option flags[] = {
    HASH_DICTIONARY_FLAG,
    {"force", DECODING_FIELD(switch, force), .letter = 'f',
     .help = "Replace files that exist. A link is replaced, not followed."},
    MAX_MESSAGE_FLAG,
    MEMORY_LIMIT_FLAG,
    {0},
};

const struct subcommand unpack_subcommand = {
    .name = "unpack",
    .operands = "FILE DIR",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Write a container's resources into a folder.",
    .description = "Writes the resources of a container (- is standard input) into DIR, which it\n"
                   "makes if need be. It writes nothing outside DIR, follows no link in it, and\n"
                   "leaves no partial file. If one resource fails, the others are still written.\n",
    .examples = "  wspress brotli unpack site.sbr restored\n"
                "  wspress brotli unpack --dictionary old.js update.sbr restored\n",
    .flags = flags,
    .order_size = sizeof(struct decoding_order),
    .run = run,
};
