/* Memory that is given back all at once. A zeroed arena is empty and valid.
 * Without memory a call returns NULL and sets `failed`, which stays set. */
#pragma once

#include "base/bytes.h"

struct arena {
    struct arena_block *blocks;
    bool failed;
};

/* Zeroed room for `count` items of `size` bytes. */
void *arena_take(struct arena *arena, size_t count, size_t size);

/* Each of these makes a string. */
char *arena_copy(struct arena *arena, struct bytes text);
char *arena_copy_lower_case(struct arena *arena, struct bytes text);
char *arena_print(struct arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void arena_release(struct arena *arena);
