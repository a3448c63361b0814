/* A dictionary file made ready for shared-brotli: named by its hash, parsed and indexed.
 * It never changes, so any thread may hold and read it. */
#pragma once

#include "base/buffer.h"

#include <stdatomic.h>

enum {
    /* Its index takes several times as much, and a reload waits while that is built. */
    LINK_DICTIONARY_BYTES_MAX = 16 * 1024 * 1024,
    LINK_DICTIONARY_NAME_SIZE = 64 + 1,
};

struct link_dictionary {
    char name[LINK_DICTIONARY_NAME_SIZE]; /* the file's SHA-256, in lower-case hexadecimal */
    struct buffer file;
    struct brotli_dictionary *parsed;
    struct brotli_index *index;
    atomic_size_t holders;
};

/* Copies `file`, which is raw or serialized. Returns the dictionary held once, or NULL with a
 * constant phrase in `refusal`. */
struct link_dictionary *link_dictionary_new(struct bytes file, const char **refusal);

/* Returns `dictionary`. The last release frees it, and NULL is ignored. */
struct link_dictionary *link_dictionary_hold(struct link_dictionary *dictionary);
void link_dictionary_release(struct link_dictionary *dictionary);
