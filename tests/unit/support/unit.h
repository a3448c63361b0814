/* What every unit test includes: cmocka, and random numbers that repeat from run to run. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/bytes.h"

/* Start one as `struct random random = {SEED}`. */
struct random {
    uint64_t state;
};

uint64_t random_next(struct random *random);
/* A number from 0 to `bound` - 1. */
size_t random_below(struct random *random, size_t bound);
void random_fill(struct random *random, uint8_t *data, size_t length);

void assert_bytes_equal(struct bytes actual, struct bytes expected);
/* Like assert_bytes_equal, but shows the two as text. */
void assert_text_equal(struct bytes actual, const char *expected);
