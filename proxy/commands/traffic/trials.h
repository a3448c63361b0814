/* The settings that the probe tries. Another setting or codec is one more row in trials.c. */
#pragma once

#include "codec/codec.h"

struct trial {
    const char *name;
    const char *flags; /* what makes the proxy use it; empty for its defaults */
    int level;
    struct codec_terms terms;
};

enum { TRIALS_MAX = 16 };

/* The cheaper encoder comes first, and of its rows the one with the longest history. */
extern const struct trial trials[];
extern const size_t trial_count;
