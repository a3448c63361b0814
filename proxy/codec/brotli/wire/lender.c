#include "codec/brotli/wire/lender.h"

#include <stdalign.h>
#include <stdbool.h>

enum {
    /* Room for what an encoder of the highest quality and a decoder take for a small message. */
    SPARE_COUNT_MAX = 32,
    SPARE_BYTES_MAX = 3 * 1024 * 1024,
    /* The pool takes smaller blocks from malloc, which is quick enough. */
    SPARE_BLOCK_MIN = 4096,
};

struct lent_block {
    TAILQ_ENTRY(lent_block) link;
    size_t size; /* with this header */
    alignas(max_align_t) unsigned char memory[];
};

void lender_init(struct lender *lender, struct pool *pool) {
    *lender = (struct lender){.pool = pool};
    TAILQ_INIT(&lender->spare);
}

void loan_open(struct loan *loan, struct lender *lender) {
    loan->lender = lender;
    lender->open_loans++;
    TAILQ_INIT(&loan->blocks);
}

static void remove_spare(struct lender *lender, struct lent_block *block) {
    TAILQ_REMOVE(&lender->spare, block, link);
    lender->spare_count--;
    lender->spare_bytes -= block->size;
}

static void drop_oldest(struct lender *lender) {
    struct lent_block *block = TAILQ_FIRST(&lender->spare);
    remove_spare(lender, block);
    pool_give(lender->pool, block, block->size);
}

void lender_rest(struct lender *lender) {
    while (lender->spare_count > 0)
        drop_oldest(lender);
}

static struct lent_block *take_spare(struct lender *lender, size_t size) {
    struct lent_block *block;
    TAILQ_FOREACH_REVERSE(block, &lender->spare, lent_blocks, link) {
        if (block->size >= size && block->size - size <= size / 2) {
            remove_spare(lender, block);
            return block;
        }
    }
    return NULL;
}

static void give(struct loan *loan, struct lent_block *block) {
    struct lender *lender = loan->lender;
    TAILQ_REMOVE(&loan->blocks, block, link);
    if (block->size < SPARE_BLOCK_MIN || block->size > SPARE_BYTES_MAX) {
        pool_give(lender->pool, block, block->size);
        return;
    }
    TAILQ_INSERT_TAIL(&lender->spare, block, link);
    lender->spare_count++;
    lender->spare_bytes += block->size;
    while (lender->spare_count > SPARE_COUNT_MAX || lender->spare_bytes > SPARE_BYTES_MAX)
        drop_oldest(lender);
}

void *loan_take(void *opaque, size_t size) {
    struct loan *loan = opaque;
    size += sizeof(struct lent_block);
    struct lent_block *block = size >= SPARE_BLOCK_MIN ? take_spare(loan->lender, size) : NULL;
    if (!block) {
        block = pool_take(loan->lender->pool, size);
        if (!block)
            return NULL;
        block->size = size;
    }
    TAILQ_INSERT_TAIL(&loan->blocks, block, link);
    return block->memory;
}

void loan_give(void *opaque, void *memory) {
    if (memory)
        give(opaque, (void *)((unsigned char *)memory - offsetof(struct lent_block, memory)));
}

void loan_repay(struct loan *loan) {
    while (!TAILQ_EMPTY(&loan->blocks))
        give(loan, TAILQ_FIRST(&loan->blocks));
}

void loan_close(struct loan *loan) {
    loan_repay(loan);
    if (--loan->lender->open_loans == 0)
        lender_rest(loan->lender);
}
