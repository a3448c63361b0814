/* Compression memory for one thread.
 *
 * A block of a page or more has pages of its own: they become resident only when written, and go
 * back to the kernel when the block does. malloc cannot promise that, since it places long-lived
 * connections between short-lived windows. Smaller blocks come from malloc all the same. */
#pragma once

#include <stddef.h>

struct pool;

/* NULL without memory. */
struct pool *pool_new(void);
/* Every block must have been given back. */
void pool_free(struct pool *pool);

/* A block of zero bytes, so nothing of one connection reaches the next. NULL without memory. */
void *pool_take(struct pool *pool, size_t size);
/* Makes a block of `size` bytes `larger` without copying it, and returns where it is now. What is
 * added is zero, and may become resident a huge page at a time. NULL if the block is too small to
 * have a mapping of its own, or without memory; it is then unchanged. */
void *pool_stretch(struct pool *pool, void *block, size_t size, size_t larger);
/* `size` is what the block was taken with, or stretched to. A NULL block is ignored. */
void pool_give(struct pool *pool, void *block, size_t size);

/* Bytes taken and not given back. Any thread may ask. */
size_t pool_in_use(const struct pool *pool);
