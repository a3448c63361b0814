#include "driver/patience.h"

#include "support/clock.h"

#include <sched.h>

enum {
    LIMIT_SECONDS = 30,
    /* Asking a socket more often would contend with the proxy for that socket's lock. */
    PAUSE = 25 * MICROSECOND,
};

void patience_spend(struct patience *patience) {
    uint64_t start = clock_now();
    if (patience->deadline == 0)
        patience->deadline = start + (uint64_t)LIMIT_SECONDS * SECOND;
    if (start > patience->deadline)
        fail("waited %d seconds for %s", LIMIT_SECONDS, patience->awaited);
    sched_yield();
    while (clock_now() - start < PAUSE) {
    }
}
