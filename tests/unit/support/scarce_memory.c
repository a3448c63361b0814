#include "support/scarce_memory.h"

#include "base/pool.h"
#include "support/unit.h"

/* A global, since malloc takes no context. */
static struct {
    size_t countdown; /* the allocation that takes it to 0 fails */
    bool stays_short; /* and then so does every later one */
    bool has_failed;
    bool armed;
    long live_blocks;
} memory;

static bool refuses(void) {
    if (!memory.armed)
        return false;
    if (memory.has_failed)
        return memory.stays_short;
    return memory.has_failed = --memory.countdown == 0;
}

static void *counted(void *block, const void *old) {
    memory.live_blocks += block && !old;
    return block;
}

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *old, size_t size) __asm__("__real_realloc");
void *real_pool_take(struct pool *pool, size_t size) __asm__("__real_pool_take");
void real_free(void *block) __asm__("__real_free");

void *scarce_malloc(size_t size) __asm__("__wrap_malloc");
void *scarce_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *scarce_realloc(void *old, size_t size) __asm__("__wrap_realloc");
void *scarce_reallocarray(void *old, size_t count, size_t size) __asm__("__wrap_reallocarray");
void *scarce_pool_take(struct pool *pool, size_t size) __asm__("__wrap_pool_take");
void counted_free(void *block) __asm__("__wrap_free");

void *scarce_malloc(size_t size) {
    return refuses() ? NULL : counted(real_malloc(size), NULL);
}

void *scarce_calloc(size_t count, size_t size) {
    return refuses() ? NULL : counted(real_calloc(count, size), NULL);
}

void *scarce_realloc(void *old, size_t size) {
    return refuses() ? NULL : counted(real_realloc(old, size), old);
}

void *scarce_reallocarray(void *old, size_t count, size_t size) {
    return scarce_realloc(old, count * size);
}

void *scarce_pool_take(struct pool *pool, size_t size) {
    return refuses() ? NULL : real_pool_take(pool, size);
}

void counted_free(void *block) {
    memory.live_blocks -= block != NULL;
    real_free(block);
}

void scarcity_begin(void) {
    memory.armed = true;
}

void scarcity_end(void) {
    memory.armed = false;
}

bool allocation_failed(void) {
    return memory.has_failed;
}

void fail_each_allocation(void (*attempt)(const void *), const void *scenario) {
    for (int stays_short = 0; stays_short <= 1; stays_short++) {
        size_t turn = 0;
        do {
            long live_blocks = memory.live_blocks;
            memory.countdown = ++turn;
            memory.stays_short = stays_short;
            memory.has_failed = false;
            attempt(scenario);
            assert_int_equal(memory.live_blocks, live_blocks);
        } while (memory.has_failed);
        assert_true(turn > 2);
    }
}
