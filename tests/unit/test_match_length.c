/* Every comparison kernel that this processor has, against counting byte by byte. */
#include <stdlib.h>

#include "base/cpu.h"
#include "codec/common/match_length.h"
#include "support/unit.h"

enum { LONGEST = 258 };

static match_kernel *const kernels[CPU_LEVEL_COUNT] = {
    [CPU_PORTABLE] = match_kernel_portable,
#if defined(__x86_64__)
    [CPU_SSE2] = match_kernel_sse2,
    [CPU_AVX2] = match_kernel_avx2,
#elif defined(__aarch64__)
    [CPU_NEON] = match_kernel_neon,
#endif
};

static void for_each_kernel(void (*check)(match_kernel *kernel)) {
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++)
        if (cpu_supports(level))
            check(kernels[level]);
}

/* Bytes differ in one bit, in all of them, or not at all. */
static void check_each_byte(match_kernel *kernel) {
    static const uint8_t changes[] = {0, 0, 0, 0, 0x01, 0x10, 0x7f, 0x80, 0xff};
    struct random random = {1};
    uint8_t a[MATCH_STRIDE];
    uint8_t b[2 * MATCH_STRIDE];
    for (uint32_t round = 0; round < 5000; round++) {
        uint8_t *unaligned = b + round % MATCH_STRIDE;
        uint32_t equal = 0;
        random_fill(&random, a, sizeof a);
        for (uint32_t i = 0; i < MATCH_STRIDE; i++) {
            unaligned[i] = a[i] ^ changes[random_below(&random, sizeof changes)];
            equal |= (uint32_t)(unaligned[i] == a[i]) << i;
        }
        assert_int_equal(kernel(a, unaligned), equal);
    }
}

static void tells_which_bytes_are_equal_at_every_alignment(void **state) {
    (void)state;
    for_each_kernel(check_each_byte);
}

/* The blocks are no larger than the contract asks, so ASan sees any further read. */
static void check_limit(match_kernel *kernel, uint32_t limit) {
    uint32_t size = limit + MATCH_STRIDE;
    uint8_t *a = calloc(1, size);
    uint8_t *b = calloc(1, size);
    for (uint32_t at = 0; a && b && at < size; at++) {
        b[at] = 1;
        assert_int_equal(match_length(kernel, a, b, limit), size_min(at, limit));
        assert_int_equal(match_length_before(kernel, a + size, b + size, limit),
                         size_min(size - 1 - at, limit));
        b[at] = 0;
    }
    assert_int_equal(match_length(kernel, a, b, limit), limit);
    assert_int_equal(match_length_before(kernel, a + size, b + size, limit), limit);
    free(a);
    free(b);
}

static void check_limits(match_kernel *kernel) {
    for (uint32_t limit = 0; limit <= LONGEST; limit++)
        check_limit(kernel, limit);
}

static void stops_at_the_difference_or_the_limit_in_both_directions(void **state) {
    (void)state;
    for_each_kernel(check_limits);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tells_which_bytes_are_equal_at_every_alignment),
        cmocka_unit_test(stops_at_the_difference_or_the_limit_in_both_directions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
