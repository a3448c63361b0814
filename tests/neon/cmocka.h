/* The part of cmocka's interface that the kernels' tests use. It reports in TAP, as cmocka can. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct CMUnitTest {
    const char *name;
    void (*run)(void **state);
};

/* Ends the running test as failed, unless `holds`. */
void require(bool holds, const char *claim, const char *file, int line);
/* Returns how many tests failed. */
int run_tests(const struct CMUnitTest *tests, size_t count);

#define assert_true(claim) require(claim, #claim, __FILE__, __LINE__)
#define assert_false(claim) assert_true(!(claim))
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#define assert_int_equal(a, b) assert_true((uintmax_t)(a) == (uintmax_t)(b))
#define assert_int_not_equal(a, b) assert_true((uintmax_t)(a) != (uintmax_t)(b))
#define assert_memory_equal(a, b, size) assert_true(memcmp(a, b, size) == 0)
#define fail_msg(format, ...) require(false, format, __FILE__, __LINE__)

#define cmocka_unit_test(function) ((struct CMUnitTest){#function, function})
/* Fixtures are not supported. */
#define cmocka_run_group_tests(tests, setup, teardown) \
    run_tests(tests, sizeof(tests) / sizeof((tests)[0]))
