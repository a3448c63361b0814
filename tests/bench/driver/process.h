/* The proxy, as a process to pause and to meter. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

struct process {
    pid_t id;
    clockid_t cpu_clock;
};

struct process process_find(pid_t id);

/* Returns when no thread runs any more. */
void process_pause(const struct process *process);
void process_resume(const struct process *process);

/* Sleeps until no thread has work to do. */
void process_await_rest(const struct process *process);

/* Nanoseconds of all threads, in user space and in the kernel. Waits for rest first, because the
 * kernel brings a running thread's account up to date only at its next tick. */
uint64_t process_cpu_time(const struct process *process);
