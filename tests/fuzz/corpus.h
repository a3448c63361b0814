/* Generated inputs for one target. */
#pragma once

#include "base/buffer.h"

enum { CORPUS_INPUTS_MAX = 128 };

/* Zeroed at the start. */
struct corpus {
    struct buffer inputs[CORPUS_INPUTS_MAX];
    size_t count;
};

/* Begins an input with the `size` bytes at `start`, and returns it for the caller to complete. */
struct buffer *corpus_add(struct corpus *corpus, const void *start, size_t size);
void corpus_release(struct corpus *corpus);
