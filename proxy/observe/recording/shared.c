#include "observe/recording/shared.h"

#include <inttypes.h>
#include <time.h>

/* A disk that stays full should not fill the log's disk too. */
enum { REPORT_MILLISECONDS = 10000 };

uint64_t recorder_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void recorder_count_dropped(struct recorder_shared *shared, uint64_t count, const char *cause) {
    uint64_t total = atomic_fetch_add(&shared->dropped, count) + count;
    uint64_t now = recorder_clock();
    uint64_t quiet_until = shared->quiet_until;
    struct log *log = shared->log;
    if (log && now >= quiet_until &&
        atomic_compare_exchange_strong(&shared->quiet_until, &quiet_until,
                                       now + REPORT_MILLISECONDS))
        log_message(log, LEVEL_WARN, "the recording is dropping records (%s); so far: %" PRIu64,
                    cause, total);
}
