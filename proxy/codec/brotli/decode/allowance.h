/* A pool's memory, up to a decoder's limit. */
#pragma once

#include "codec/brotli/decode/step.h"

struct allowance {
    struct pool *pool;
    size_t spare;
};

/* `block` is set only on success. It is to replace one of `replaced` bytes, which may be 0. The
 * caller then gives that one to the pool itself. */
static inline enum step allowance_take(struct allowance *allowance, size_t size, size_t replaced,
                                       void **block) {
    if (size > allowance->spare + replaced)
        return FAULT_MEMORY_LIMIT;
    void *taken = pool_take(allowance->pool, size);
    if (!taken)
        return FAULT_NO_MEMORY;
    allowance->spare = allowance->spare + replaced - size;
    *block = taken;
    return STEP_DONE;
}

static inline void allowance_give(struct allowance *allowance, void *block, size_t size) {
    if (!block)
        return;
    pool_give(allowance->pool, block, size);
    allowance->spare += size;
}
