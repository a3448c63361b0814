/* Unpredictable masking keys (RFC 6455 10.3), drawn from the kernel in batches. One for a thread.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zeroed at the start. */
struct mask_source {
    size_t left;
    uint32_t keys[1024]; /* enough to make the system call's share negligible */
};

/* Returns false if the system has no randomness to give. */
bool mask_source_next(struct mask_source *source, uint32_t *key);
