#include "commands/brotli/dictionary_files.h"

#include <unistd.h>

/* A serialized one may add its words to the longest prefix. */
enum { FILE_SIZE_MAX = BROTLI_PREFIX_LENGTH_MAX + 64 * 1024 * 1024 };

static bool read_file(struct job *job, const char *path, size_t spare, struct buffer *content) {
    int fd = job_open(job, path);
    if (fd < 0)
        return false;
    size_t most = size_min(spare, FILE_SIZE_MAX);
    if (job_size_of(fd) > most ||
        (job_read_up_to(job, fd, path, most + 1, content) && content->length > most))
        job_fail(job, path,
                 most == spare
                     ? "this dictionary needs more memory than allowed (see --memory-limit)"
                     : "is too large for a dictionary, which may have 1 GiB");
    close(fd);
    return !job_has_failed(job);
}

bool dictionary_files_read(struct dictionary_files *files, struct job *job, struct text_list paths,
                           size_t most) {
    files->storage = arena_take(&job->arena, paths.count + 1, sizeof *files->storage);
    files->contents = arena_take(&job->arena, paths.count + 1, sizeof *files->contents);
    if (!files->storage || !files->contents)
        return job_lacks_memory(job);
    files->paths = paths;
    for (size_t i = 0; i < paths.count; i++) {
        if (!read_file(job, paths.items[i], most - files->size, &files->storage[i]))
            return false;
        files->contents[i] = buffer_bytes(&files->storage[i]);
        files->size += files->contents[i].length;
    }
    return true;
}

bool dictionary_files_join(struct dictionary_files *files, struct job *job) {
    files->joined = brotli_dictionary_new();
    if (!files->joined)
        return job_lacks_memory(job);
    for (size_t i = 0; i < files->paths.count; i++) {
        enum brotli_dictionary_kind kind = brotli_dictionary_kind_of(files->contents[i]);
        const char *refusal = brotli_dictionary_attach(files->joined, kind, files->contents[i]);
        if (refusal)
            return job_fail(job, files->paths.items[i], "cannot be used as a %s dictionary: %s",
                            brotli_dictionary_kind_name(kind), refusal);
    }
    return true;
}

void dictionary_files_release(struct dictionary_files *files) {
    brotli_dictionary_free(files->joined);
    for (size_t i = 0; i < files->paths.count; i++)
        buffer_release(&files->storage[i]);
}
