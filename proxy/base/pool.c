#include "base/pool.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
#endif

enum {
    /* Blocks are cut from slabs, since a mapping each would pass vm.max_map_count. */
    BLOCKS_PER_SLAB = 64,
    /* zlib's largest request is 64 KiB. A block above this gets a mapping to itself. */
    MOST_PAGES = 32,
    /* A block that is stretched this far is being filled, and a fault for each small page would
     * cost more than the filling. */
    HUGE_PAGES_FROM = 4 * 1024 * 1024,
};

/* The blocks of one size. Spare ones are listed apart, as a link inside would keep a page. */
struct size_class {
    uint8_t **slabs;
    size_t slab_count;
    void **spare;
    size_t spare_count;
};

struct pool {
    size_t page_size;
    atomic_size_t in_use;
    struct size_class classes[MOST_PAGES + 1];
};

struct pool *pool_new(void) {
    struct pool *pool = calloc(1, sizeof *pool);
    if (pool)
        pool->page_size = (size_t)sysconf(_SC_PAGESIZE);
    return pool;
}

void pool_free(struct pool *pool) {
    if (!pool)
        return;
    for (size_t pages = 1; pages <= MOST_PAGES; pages++) {
        struct size_class *class = &pool->classes[pages];
        size_t slab_size = BLOCKS_PER_SLAB * pages * pool->page_size;
        for (size_t i = 0; i < class->slab_count; i++) {
            ASAN_UNPOISON_MEMORY_REGION(class->slabs[i], slab_size);
            munmap(class->slabs[i], slab_size);
        }
        free(class->slabs);
        free(class->spare);
    }
    free(pool);
}

static void *map(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    /* A huge page would make its neighbours' untouched and released blocks resident. */
    madvise(memory, size, MADV_NOHUGEPAGE);
    return memory;
}

static bool add_slab(struct size_class *class, size_t block_size) {
    size_t count = class->slab_count + 1;
    uint8_t **slabs = reallocarray(class->slabs, count, sizeof *slabs);
    if (!slabs)
        return false;
    class->slabs = slabs;
    void **spare = reallocarray(class->spare, count * BLOCKS_PER_SLAB, sizeof *spare);
    if (!spare)
        return false;
    class->spare = spare;
    uint8_t *slab = map(BLOCKS_PER_SLAB * block_size);
    if (!slab)
        return false;
    ASAN_POISON_MEMORY_REGION(slab, BLOCKS_PER_SLAB * block_size);
    slabs[class->slab_count++] = slab;
    for (size_t i = BLOCKS_PER_SLAB; i-- > 0;)
        spare[class->spare_count++] = slab + i * block_size;
    return true;
}

static size_t pages_for(const struct pool *pool, size_t size) {
    return size < pool->page_size ? 0 : (size + pool->page_size - 1) / pool->page_size;
}

static void *take(struct pool *pool, size_t size) {
    size_t pages = pages_for(pool, size);
    if (pages == 0)
        return calloc(1, size);
    if (pages > MOST_PAGES)
        return map(size);
    struct size_class *class = &pool->classes[pages];
    if (class->spare_count == 0 && !add_slab(class, pages * pool->page_size))
        return NULL;
    void *block = class->spare[--class->spare_count];
    ASAN_UNPOISON_MEMORY_REGION(block, size);
    return block;
}

void *pool_take(struct pool *pool, size_t size) {
    void *block = take(pool, size);
    if (block)
        atomic_fetch_add_explicit(&pool->in_use, size, memory_order_relaxed);
    return block;
}

void *pool_stretch(struct pool *pool, void *block, size_t size, size_t larger) {
    if (pages_for(pool, size) <= MOST_PAGES)
        return NULL;
    void *stretched = mremap(block, size, larger, MREMAP_MAYMOVE);
    if (stretched == MAP_FAILED)
        return NULL;
    if (larger >= HUGE_PAGES_FROM)
        madvise(stretched, larger, MADV_HUGEPAGE);
    atomic_fetch_add_explicit(&pool->in_use, larger - size, memory_order_relaxed);
    return stretched;
}

void pool_give(struct pool *pool, void *block, size_t size) {
    if (!block)
        return;
    atomic_fetch_sub_explicit(&pool->in_use, size, memory_order_relaxed);
    size_t pages = pages_for(pool, size);
    if (pages == 0) {
        free(block);
    } else if (pages > MOST_PAGES) {
        munmap(block, size);
    } else {
        /* The kernel refuses for locked memory; the block must be zero either way. */
        if (madvise(block, pages * pool->page_size, MADV_DONTNEED) != 0)
            memset(block, 0, size);
        ASAN_POISON_MEMORY_REGION(block, size);
        struct size_class *class = &pool->classes[pages];
        class->spare[class->spare_count++] = block;
    }
}

size_t pool_in_use(const struct pool *pool) {
    return atomic_load_explicit(&pool->in_use, memory_order_relaxed);
}
