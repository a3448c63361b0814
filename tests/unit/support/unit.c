#include "support/unit.h"

/* SplitMix64. */
uint64_t random_next(struct random *random) {
    uint64_t value = random->state += 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

size_t random_below(struct random *random, size_t bound) {
    return random_next(random) % bound;
}

void random_fill(struct random *random, uint8_t *data, size_t length) {
    for (size_t i = 0; i < length; i++)
        data[i] = (uint8_t)random_next(random);
}

void assert_bytes_equal(struct bytes actual, struct bytes expected) {
    assert_int_equal(actual.length, expected.length);
    if (expected.length > 0)
        assert_memory_equal(actual.data, expected.data, expected.length);
}

void assert_text_equal(struct bytes actual, const char *expected) {
    if (!bytes_equal(actual, expected))
        fail_msg("\"%.*s\" is not \"%s\"", (int)actual.length,
                 actual.data ? (const char *)actual.data : "", expected);
}
