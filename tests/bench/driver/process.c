#include "driver/process.h"

#include "support/clock.h"

#include <glob.h>
#include <signal.h>
#include <stdio.h>

enum {
    REST_LIMIT_SECONDS = 30,
    /* Short beside a round, and long enough to leave the cores to the proxy. */
    NAP = 300 * MICROSECOND,
};

struct process process_find(pid_t id) {
    struct process process = {.id = id};
    if (id <= 1 || clock_getcpuclockid(id, &process.cpu_clock) != 0)
        fail("%d is not the process of a proxy", (int)id);
    return process;
}

static bool thread_runs(const char *stat_path) {
    FILE *file = fopen(stat_path, "r");
    if (!file)
        return false;
    char line[128];
    const char *name_end = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    fclose(file);
    return name_end && bytes_start_with(bytes_of(name_end), ") R");
}

static bool any_thread_runs(const struct process *process) {
    char pattern[64];
    snprintf(pattern, sizeof pattern, "/proc/%d/task/*/stat", (int)process->id);
    glob_t threads;
    if (glob(pattern, GLOB_NOSORT, NULL, &threads) != 0)
        fail("the proxy has exited");
    bool runs = false;
    for (size_t i = 0; i < threads.gl_pathc && !runs; i++)
        runs = thread_runs(threads.gl_pathv[i]);
    globfree(&threads);
    return runs;
}

void process_await_rest(const struct process *process) {
    uint64_t deadline = clock_now() + (uint64_t)REST_LIMIT_SECONDS * SECOND;
    struct timespec nap = clock_timespec(NAP);
    while (any_thread_runs(process)) {
        if (clock_now() > deadline)
            fail("the proxy is still busy after %d seconds", REST_LIMIT_SECONDS);
        nanosleep(&nap, NULL);
    }
}

void process_pause(const struct process *process) {
    if (kill(process->id, SIGSTOP) != 0)
        fail_system("cannot pause the proxy");
    process_await_rest(process);
}

void process_resume(const struct process *process) {
    if (kill(process->id, SIGCONT) != 0)
        fail_system("cannot resume the proxy");
}

uint64_t process_cpu_time(const struct process *process) {
    process_await_rest(process);
    return clock_read(process->cpu_clock);
}
