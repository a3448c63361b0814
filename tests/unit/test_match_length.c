/* Every comparison kernel that this processor has, against counting byte by byte. */
#include <stdlib.h>

#include "base/cpu.h"
#include "codec/deflate/fast/match_length.h"
#include "support/unit.h"

enum { LONGEST = 258 };

static match_kernel *const kernels[CPU_LEVEL_COUNT] = {
    [CPU_PORTABLE] = match_stride_portable,
#if defined(__x86_64__)
    [CPU_SSE2] = match_stride_sse2,
    [CPU_AVX2] = match_stride_avx2,
#elif defined(__aarch64__)
    [CPU_NEON] = match_stride_neon,
#endif
};

static void for_each_kernel(void (*check)(match_kernel *kernel)) {
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++)
        if (cpu_supports(level))
            check(kernels[level]);
}

static void check_first_difference(match_kernel *kernel) {
    struct random random = {1};
    uint8_t a[2 * MATCH_STRIDE];
    uint8_t b[3 * MATCH_STRIDE];
    for (uint32_t offset = 0; offset < MATCH_STRIDE; offset++) {
        for (uint32_t equal = 0; equal <= MATCH_STRIDE; equal++) {
            random_fill(&random, a, sizeof a);
            memcpy(b + offset, a, sizeof a);
            b[offset + equal] ^= 1U << offset % 8;
            assert_int_equal(kernel(a, b + offset), equal);
            random_fill(&random, b + offset + equal + 1, MATCH_STRIDE - 1);
            assert_int_equal(kernel(a, b + offset), equal);
        }
    }
}

static void finds_the_first_difference_at_every_place_and_alignment(void **state) {
    (void)state;
    for_each_kernel(check_first_difference);
}

/* The blocks are no larger than the contract asks, so ASan sees any further read. */
static void check_limits(match_kernel *kernel) {
    for (uint32_t limit = 0; limit <= LONGEST; limit++) {
        uint8_t *a = calloc(1, limit + MATCH_STRIDE);
        uint8_t *b = calloc(1, limit + MATCH_STRIDE);
        assert_int_equal(match_length(kernel, a, b, limit), limit);
        for (uint32_t equal = limit + MATCH_STRIDE; b && equal-- > 0;) {
            b[equal] = 1;
            assert_int_equal(match_length(kernel, a, b, limit), size_min(equal, limit));
        }
        free(a);
        free(b);
    }
}

static void stops_at_the_difference_or_the_limit(void **state) {
    (void)state;
    for_each_kernel(check_limits);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_first_difference_at_every_place_and_alignment),
        cmocka_unit_test(stops_at_the_difference_or_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
