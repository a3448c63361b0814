/* Generated messages of the kinds an encoder meets. */
#pragma once

#include "base/buffer.h"
#include "support/unit.h"

enum sample_kind {
    SAMPLE_JSON,    /* records that differ in a few values */
    SAMPLE_PROSE,   /* words from a vocabulary, some far more often than others */
    SAMPLE_DIGITS,  /* numbers between commas: few symbols, and only chance matches */
    SAMPLE_BASE64,  /* no matches, but six bits a byte */
    SAMPLE_RECORDS, /* small binary structures */
    SAMPLE_RUNS,    /* short patterns repeated, so that matches overlap themselves */
    SAMPLE_NOISE,   /* incompressible */
    SAMPLE_KIND_COUNT
};

/* Replaces the contents of `message` with `length` bytes, and returns them. */
struct bytes sample_message(struct buffer *message, struct random *random, enum sample_kind kind,
                            size_t length);
