/* How many connections each client address has. Any thread may use it.
 *
 * An address has an entry only while it has a connection, so max-connections bounds the entries.
 * They form a balanced tree, which no choice of addresses can slow down. */
#pragma once

#include "base/failure.h"
#include "config/address.h"

#include <pthread.h>

/* Starts as HEADCOUNT_INITIALIZER. */
struct headcount {
    pthread_mutex_t lock;
    void *tree;
};

#define HEADCOUNT_INITIALIZER \
    { .lock = PTHREAD_MUTEX_INITIALIZER }

/* One address's entry. */
struct party;

/* Counts one more connection for an IP address and sets `party`, if it has fewer than `limit` > 0.
 * Otherwise returns FAILURE_ADDRESS_LIMIT or FAILURE_NO_MEMORY. */
enum failure headcount_join(struct headcount *headcount, const union ip_address *address,
                            size_t limit, struct party **party);

/* Counts one less. NULL is ignored. */
void headcount_leave(struct headcount *headcount, struct party *party);
