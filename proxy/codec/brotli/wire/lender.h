/* libbrotli's memory, which comes from the pool.
 *
 * libbrotli cannot reset a stream, so each message makes and drops a dozen blocks. Fresh pages for
 * them would cost more than the compression, so a thread's lender keeps a few for the next one. */
#pragma once

#include "base/pool.h"

#include <sys/queue.h>

TAILQ_HEAD(lent_blocks, lent_block);

struct lender {
    struct pool *pool;
    struct lent_blocks spare; /* the oldest first */
    size_t spare_count;
    size_t spare_bytes;
    size_t open_loans;
};

/* The blocks of one encoder or decoder. */
struct loan {
    struct lender *lender;
    struct lent_blocks blocks;
};

/* Neither a lender nor a loan may move afterwards. */
void lender_init(struct lender *lender, struct pool *pool);
void loan_open(struct loan *loan, struct lender *lender);
/* After its last loan, a lender holds nothing. */
void loan_close(struct loan *loan);

/* Gives the spare blocks back to the pool. */
void lender_rest(struct lender *lender);

/* libbrotli's allocator, with a loan as its opaque pointer. */
void *loan_take(void *opaque, size_t size);
void loan_give(void *opaque, void *memory);

/* Gives back every block. That also ends a stream that libbrotli was not allowed to return to. */
void loan_repay(struct loan *loan);
