/* Finds the end of a chunked response the way browsers do. Old servers pad their sizes with spaces
 * and end lines with a bare LF, and llhttp refuses both. Requests are never read this way. */
#pragma once

#include "base/bytes.h"

enum lax_state {
    LAX_SIZE_START,
    LAX_SIZE,
    LAX_SIZE_LINE, /* whatever follows the digits */
    LAX_DATA,
    LAX_DATA_END,
    LAX_TRAILER_START,
    LAX_TRAILER,
    LAX_DONE,
    LAX_INVALID,
};

/* Zeroed at the start. */
struct lax_chunks {
    enum lax_state state;
    uint64_t size;
};

/* Takes bytes from `in` until it runs out or the state is LAX_DONE or LAX_INVALID. */
void lax_chunks_read(struct lax_chunks *chunks, struct bytes *in);
