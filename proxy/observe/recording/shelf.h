/* Many growing runs of bytes in one nameless file. A run costs no descriptor, and its memory does
 * not grow with it: each of its extents is twice the size of the one before. */
#pragma once

#include "base/buffer.h"

enum { SHELF_EXTENTS_MAX = 32 }; /* 16 TiB */

/* One run. Zeroed, it is empty. */
struct shelf_space {
    uint64_t length;
    uint64_t taken; /* from the front */
    size_t extent_count;
    uint64_t extents[SHELF_EXTENTS_MAX]; /* where each begins in the file */
    uint64_t items;                      /* how many appends it has had */
};

struct shelf {
    int fd;
    uint64_t end;  /* of the last extent */
    uint64_t held; /* the length of all runs */
    size_t extent_count;
};

/* Each returns false with the cause in errno. */
bool shelf_open(struct shelf *shelf, struct bytes folder);
/* All or nothing. */
bool shelf_append(struct shelf *shelf, struct shelf_space *space, struct bytes data);
/* Moves the next part of what is left to `out`, and gives its disk space back. */
bool shelf_take(struct shelf *shelf, struct shelf_space *space, struct buffer *out);

/* Empties a run. */
void shelf_clear(struct shelf *shelf, struct shelf_space *space);
