/* What the workers, the recorder's thread and the controlling thread all touch. */
#pragma once

#include "observe/log.h"

#include <stdatomic.h>

struct recorder_shared {
    struct log *_Atomic log;      /* NULL once the recorder's thread has been left behind */
    _Atomic uint64_t dropped;     /* records, since the start */
    _Atomic uint64_t quiet_until; /* before this, the log hears of no more of them */
    _Atomic uint64_t rotate_size; /* 0 for no rotation */
    _Atomic uint64_t writes;      /* shows that the thread is alive */
    atomic_size_t departures;     /* while above 0, the file in use is about to be left */
};

/* Counts dropped records, and now and then says so in the log. */
void recorder_count_dropped(struct recorder_shared *shared, uint64_t count, const char *cause);

/* Milliseconds since some fixed moment. */
uint64_t recorder_clock(void);
