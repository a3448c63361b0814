/* The settings that messages are measured with. Another setting or codec is one more row. */
#pragma once

#include "codec/codec.h"

struct trial {
    const char *name;
    const char *flags;        /* what makes the proxy use it; empty for its defaults */
    struct codec_terms terms; /* without the dictionary */
    int level;
    bool always_compress;
};

/* The cheaper encoder comes first, and of its rows the one with the longest history. */
enum trial_index {
    TRIAL_FAST,
    TRIAL_FAST_12_BITS,
    TRIAL_FAST_10_BITS,
    TRIAL_FAST_NO_TAKEOVER,
    TRIAL_FAST_ALWAYS,
    TRIAL_ZLIB,
    TRIAL_ZLIB_12_BITS,
    TRIAL_ZLIB_NO_TAKEOVER,
    TRIAL_BROTLI,
    TRIAL_SHARED,
    TRIAL_SHARED_NO_TAKEOVER,
    TRIAL_COUNT,
    BROWSER_TRIAL_COUNT = TRIAL_BROTLI, /* browsers speak only the rows before it */
};

extern const struct trial trials[TRIAL_COUNT];

/* Sets of trials, with a bit for each. */
enum {
    TRIALS_ALL = (1 << TRIAL_COUNT) - 1,
    TRIALS_WITH_DICTIONARY = 1 << TRIAL_SHARED | 1 << TRIAL_SHARED_NO_TAKEOVER,
    TRIALS_WITH_SMALL_WINDOW =
        1 << TRIAL_FAST_12_BITS | 1 << TRIAL_FAST_10_BITS | 1 << TRIAL_ZLIB_12_BITS,
};
