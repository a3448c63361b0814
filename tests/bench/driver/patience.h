/* Waiting for the proxy without sleeping on a socket, so that it never pays for waking us. */
#pragma once

#include <stdint.h>

struct patience {
    const char *awaited; /* for the error, should it never come */
    uint64_t deadline;   /* starts as 0 */
};

/* Lets a few microseconds pass. Fails once the first call with this `patience` is long ago. */
void patience_spend(struct patience *patience);
