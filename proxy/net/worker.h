/* A thread with its own event loop, and all that its relays share. A relay stays with one worker
 * for life, so nothing here needs a lock. Other threads reach it through `mailbox`. */
#pragma once

#include "net/generation.h"
#include "net/headcount.h"
#include "net/loop_guard.h"
#include "net/mailbox.h"
#include "net/resolver.h"
#include "net/wire.h"
#include "observe/log.h"
#include "observe/page/census.h"
#include "observe/record.h"
#include "pipe/shared.h"

/* Connections over a limit that may await their refusal at one time. Others are just closed. */
enum { REFUSALS_MAX = 32 };

/* The little that all workers share. None of it lies on the message path. */
struct commons {
    struct log *log;
    size_t worker_count;
    atomic_size_t admitted; /* connections that are being served */
    atomic_size_t refusing; /* connections over a limit that are being told so */
    struct headcount headcount;
    struct loop_guard loops;
    struct key_log *key_log;
    struct sink *sinks[SINK_COUNT]; /* each set before the workers start, or NULL */
};

TAILQ_HEAD(relay_list, relay);

/* A worker's part in memory-limit. */
struct budget {
    size_t share;
    size_t footprints; /* what its relays hold outside the pool */
    uint64_t swept_at;
};

struct worker {
    size_t index;
    struct pipe_shared *pipes;
    struct buffer out; /* empty between callbacks */
    struct pool *pool;
    struct budget budget;
    struct resolver *resolver;
    struct commons *commons;
    struct generation *generation; /* the newest; held */
    struct mailbox *mailbox;
    pthread_t thread;

    struct relay_list relays;
    atomic_size_t relay_count;   /* with those on their way here; any thread may read it */
    struct relay_list next_turn; /* relays with input left over */
    struct event turn_timer;
    struct event trim_timer;
    struct wire_shared wires; /* with the loop */
};

/* These are for the thread that controls the workers. */

/* `commons` outlives it. NULL without resources. */
struct worker *worker_start(struct commons *commons, size_t index);
/* Ends its relays at once, then its thread, and frees it. */
void worker_stop(struct worker *worker);

/* Lets the next request on a connection that is already open be routed by `generation`. */
void worker_adopt(struct worker *worker, struct generation *generation);

/* Ends its relays one by one, spread over most of `timeout`. None may arrive afterwards. */
void worker_drain(struct worker *worker, uint64_t timeout);

/* Shows its open WebSockets to `census`, and returns when that is done. */
void worker_take_census(struct worker *worker, struct census *census);

/* For its own thread: hands freed memory back to the kernel soon. */
void worker_request_trim(struct worker *worker);
