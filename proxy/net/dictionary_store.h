/* The files that a generation's `dictionary` options name. Equal contents are indexed once,
 * whatever their paths and routes, and are taken over from the generation before. */
#pragma once

#include "codec/brotli/wire/link_dictionary.h"
#include "config/settings.h"

/* Zeroed when empty. */
struct dictionary_store {
    struct stored_dictionary *files;
    size_t count;
};

/* Fills `list` with the dictionaries at `paths`, which last as long as `store`. `earlier` may be
 * NULL. Returns false with a line in `error`, which names the file and the cause. */
bool dictionary_store_load(struct dictionary_store *store, const struct dictionary_store *earlier,
                           struct text_list paths, struct dictionary_list *list,
                           struct buffer *error);

void dictionary_store_release(struct dictionary_store *store);
