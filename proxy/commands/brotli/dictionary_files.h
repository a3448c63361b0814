/* The files that --dictionary names. Each failure fails the job. */
#pragma once

#include "codec/brotli/dictionary.h"
#include "commands/brotli/job.h"

/* Zeroed at the start. */
struct dictionary_files {
    struct text_list paths;
    struct buffer *storage;
    struct bytes *contents;
    size_t size; /* of all together */
    struct brotli_dictionary *joined;
};

/* `most` is what --memory-limit leaves for all together, or SIZE_MAX. */
bool dictionary_files_read(struct dictionary_files *files, struct job *job, struct text_list paths,
                           size_t most);
/* Attaches them all to `joined`, in their order. */
bool dictionary_files_join(struct dictionary_files *files, struct job *job);
void dictionary_files_release(struct dictionary_files *files);
