/* A thread with its own event loop, and all that its relays share. A relay stays with one worker
 * for life, so nothing here needs a lock. Other threads reach it through `mailbox`. */
#pragma once

#include "net/mailbox.h"
#include "net/resolver.h"
#include "observe/log.h"
#include "pipe/shared.h"

#include <event2/event_struct.h>
#include <pthread.h>
#include <stdatomic.h>

/* One read, and so one turn of a busy connection. */
enum { READ_SIZE = PIECE_MAX };

TAILQ_HEAD(relay_list, relay);

struct worker {
    struct event_base *base;
    struct pipe_shared *pipes;
    struct buffer out; /* empty between callbacks */
    struct pool *pool;
    struct resolver *resolver;
    struct log *log;
    struct mailbox *mailbox;
    pthread_t thread;

    struct relay_list relays;
    atomic_size_t relay_count;   /* with those on their way here; any thread may read it */
    struct relay_list next_turn; /* relays with input left over */
    struct event turn_timer;
    struct event trim_timer;
    uint8_t in[READ_SIZE];
};

/* NULL without resources. */
struct worker *worker_start(struct log *log);
/* Ends its relays at once, then its thread, and frees it. */
void worker_stop(struct worker *worker);

/* Hands freed memory back to the kernel soon. */
void worker_request_trim(struct worker *worker);
