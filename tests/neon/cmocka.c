#include "cmocka.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

void require(bool holds, const char *claim, const char *file, int line) {
    if (holds)
        return;
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, claim);
    _exit(EXIT_FAILURE);
}

/* Each test has a process of its own, so that a failure or a crash ends only that test. */
static bool passes(const struct CMUnitTest *test) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        void *state = NULL;
        test->run(&state);
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int run_tests(const struct CMUnitTest *tests, size_t count) {
    int failures = 0;
    printf("1..%zu\n", count);
    for (size_t i = 0; i < count; i++) {
        bool passed = passes(&tests[i]);
        printf("%s %zu - %s\n", passed ? "ok" : "not ok", i + 1, tests[i].name);
        failures += !passed;
    }
    return failures;
}
