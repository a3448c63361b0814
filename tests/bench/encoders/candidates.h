/* The encoders that are compared, each as one connection with context takeover and a 32 KiB
 * window. */
#pragma once

#include "base/buffer.h"

struct candidate {
    const char *name;
    void *(*open)(void);
    /* Appends the compressed payload of `message`, or returns false to have it sent plain. */
    bool (*compress)(void *state, struct bytes message, struct buffer *out);
    void (*close)(void *state);
};

extern const struct candidate CANDIDATES[];
extern const size_t CANDIDATE_COUNT;
