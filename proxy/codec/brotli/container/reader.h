/* Reads a container (RFC 9841 8) through a callback. Opening checks the layout of the whole file,
 * and decodes nothing. After that a fault ends only its own entry. */
#pragma once

#include "codec/brotli/container/metadata.h"

struct container;

struct container_source {
    uint64_t size;
    /* Fills all of `into`, from within the file. Returning false ends the reading. */
    bool (*read)(void *context, uint64_t offset, uint8_t *into, size_t length);
    /* NULL, or called between pieces of work, with all that is decoded so far. Returning false
     * ends the reading. */
    bool (*goes_on)(void *context, uint64_t decoded);
    void *context;
};

struct container_options {
    /* Whole files, for references by hash. They outlast the reader. */
    const struct bytes *dictionaries;
    size_t dictionary_count;
    /* For all resources and metadata together. */
    uint64_t most_output;
    /* For the table of chunks, metadata, the file's own dictionaries and the decoder. */
    size_t most_memory;
};

enum container_fault_kind {
    CONTAINER_SOUND,
    CONTAINER_CORRUPT,
    CONTAINER_NEEDS_DICTIONARY,
    CONTAINER_OVER_OUTPUT,
    CONTAINER_OVER_MEMORY,
    CONTAINER_NO_MEMORY,
    CONTAINER_STOPPED, /* by the source */
};

struct container_fault {
    enum container_fault_kind kind;
    char text[200]; /* none of it comes from the file */
};

/* Its views last until the next entry. */
struct container_entry {
    enum { ENTRY_RESOURCE, ENTRY_FOOTER_METADATA, ENTRY_GLOBAL_METADATA, ENTRY_REPEAT } kind;
    uint64_t offset;     /* of its first chunk, not counting a resource's metadata */
    struct bytes fields; /* checked; for metadata_take_field */
    struct metadata metadata;

    /* The rest is for a resource. */
    size_t number; /* from 1 */
    uint64_t size, stored;
    bool is_hidden;
    struct chunk_references references; /* those that its first chunk is decoded with */
};

enum container_step {
    CONTAINER_DONE,
    CONTAINER_MORE,
    CONTAINER_FAULT,
};

/* Otherwise NULL, with the cause in `fault`. */
struct container *container_open(struct container_source source, struct container_options options,
                                 struct container_fault *fault);
/* Ignores NULL. */
void container_close(struct container *container);

/* Gives the next entry, also with a fault: its metadata is then unknown, and the rest holds. */
enum container_step container_next(struct container *container, struct container_entry *entry);

/* Appends up to 256 KiB of the present resource. Only CONTAINER_DONE says that it was sound. Its
 * hash counts only in a file with METADATA_MARK, since other writers' keys are unknown. */
enum container_step container_read(struct container *container, struct buffer *out);

const struct container_fault *container_fault(const struct container *container);

/* Whether a dictionary of the options was taken for a hash that it does not have. That happens only
 * in another writer's file: its unknown hashes get those of the right kind, in order. */
bool container_has_guessed(const struct container *container);
