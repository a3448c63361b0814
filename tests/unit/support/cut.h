/* The ways in which a network may cut a stream. */
#pragma once

#include "base/bytes.h"

/* The lengths of the first part, and of each later one. */
struct cut {
    size_t first;
    size_t later;
};

#define UNCUT ((struct cut){SIZE_MAX, SIZE_MAX})

/* `for (struct cut cut = {0}; cut_next(&cut, length);)` goes through a stream byte by byte, then
 * in two parts at every place, and last in one. */
bool cut_next(struct cut *cut, size_t length);

/* Takes the next part from `rest`. It uses `cut` up, so it wants a copy. */
struct bytes cut_take(struct cut *cut, struct bytes *rest);
