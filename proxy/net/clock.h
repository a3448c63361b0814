/* Time in milliseconds, from the cheap clock that libevent's timers also use. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define NEVER UINT64_MAX

static inline uint64_t clock_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

/* Starts `timer`, or moves it. With a delay of 0 it runs after the loop has polled once more.
 * Returns false without memory, which libevent needs whenever its heap of timers grows. */
static inline bool timer_start(struct event *timer, uint64_t delay) {
    struct timeval time = {(time_t)(delay / 1000), (suseconds_t)(delay % 1000 * 1000)};
    return event_add(timer, &time) == 0;
}

/* For a timer that had better run early than never. */
static inline void timer_start_or_fire(struct event *timer, uint64_t delay) {
    if (!timer_start(timer, delay))
        event_active(timer, EV_TIMEOUT, 0);
}
