#include "net/worker.h"

#include "net/clock.h"
#include "net/machine.h"
#include "net/relay/relay.h"

#include <malloc.h>
#include <stdlib.h>

/* A trim walks the whole heap, so one serves all the relays that went quiet at about one time. */
enum { TRIM_DELAY_MILLISECONDS = 500 };

static void on_turn(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct worker *worker = argument;
    /* Those that ask again join the end, and wait until the sockets have been polled. */
    struct relay *last = TAILQ_LAST(&worker->next_turn, relay_list);
    for (bool done = !last; !done;) {
        struct relay *relay = TAILQ_FIRST(&worker->next_turn);
        done = relay == last;
        relay_take_turn(relay);
    }
}

static void on_trim(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct worker *worker = argument;
    buffer_release(&worker->out);
    buffer_release(&worker->wires.tls.outgoing);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void worker_request_trim(struct worker *worker) {
    if (!evtimer_pending(&worker->trim_timer, NULL))
        timer_start_or_fire(&worker->trim_timer, TRIM_DELAY_MILLISECONDS);
}

static struct event_base *new_base(void) {
    struct event_config *config = event_config_new();
    if (!config)
        return NULL;
    event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK);
    struct event_base *base = event_base_new_with_config(config);
    event_config_free(config);
    return base;
}

static void free_worker(struct worker *worker) {
    mailbox_free(worker->mailbox);
    while (!TAILQ_EMPTY(&worker->relays))
        relay_abort(TAILQ_FIRST(&worker->relays));
    resolver_free(worker->resolver);
    if (worker->wires.base)
        event_base_free(worker->wires.base);
    generation_release(worker->generation);
    tls_shared_release(&worker->wires.tls);
    pipe_shared_free(worker->pipes);
    pool_free(worker->pool);
    buffer_release(&worker->out);
    free(worker);
}

static void *run(void *argument) {
    struct worker *worker = argument;
    pthread_setname_np(pthread_self(), "wspress-worker");
    event_base_dispatch(worker->wires.base);
    return NULL;
}

struct worker *worker_start(struct commons *commons, size_t index) {
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->commons = commons;
    worker->index = index;
    TAILQ_INIT(&worker->relays);
    TAILQ_INIT(&worker->next_turn);
    worker->pool = pool_new();
    worker->wires.base = new_base();
    if (worker->pool && worker->wires.base) {
        worker->pipes = pipe_shared_new(worker->pool);
        worker->resolver = resolver_new(worker->wires.base);
        worker->mailbox = mailbox_new(worker->wires.base);
        evtimer_assign(&worker->turn_timer, worker->wires.base, on_turn, worker);
        evtimer_assign(&worker->trim_timer, worker->wires.base, on_trim, worker);
    }
    worker->wires.tls.key_log = commons->key_log;
    if (worker->pipes && worker->resolver && worker->mailbox &&
        tls_shared_init(&worker->wires.tls) &&
        pthread_create(&worker->thread, NULL, run, worker) == 0)
        return worker;
    free_worker(worker);
    return NULL;
}

struct order {
    struct worker *worker;
    struct generation *generation;
    uint64_t timeout;
    size_t memory_share;
    struct census *census;
};

static void adopt(void *argument) {
    const struct order *order = argument;
    generation_release(order->worker->generation);
    order->worker->generation = order->generation;
    order->worker->budget.share = order->memory_share;
}

void worker_adopt(struct worker *worker, struct generation *generation) {
    uint64_t limit = generation->config->process.memory_limit;
    /* The last quarter is for the program itself, and for its sockets' buffers in the kernel. */
    size_t share =
        (limit > 0 ? limit : machine_usable_memory() / 4 * 3) / worker->commons->worker_count;
    mailbox_call(worker->mailbox, adopt,
                 &(struct order){worker, generation_hold(generation), .memory_share = share});
}

static void drain(void *argument) {
    const struct order *order = argument;
    relays_drain(order->worker, order->timeout);
}

void worker_drain(struct worker *worker, uint64_t timeout) {
    mailbox_call(worker->mailbox, drain, &(struct order){worker, .timeout = timeout});
}

static void take_census(void *argument) {
    const struct order *order = argument;
    relays_take_census(order->worker, order->census);
}

void worker_take_census(struct worker *worker, struct census *census) {
    mailbox_call(worker->mailbox, take_census, &(struct order){worker, .census = census});
}

static void leave_loop(void *base) {
    event_base_loopbreak(base);
}

void worker_stop(struct worker *worker) {
    mailbox_call(worker->mailbox, leave_loop, worker->wires.base);
    pthread_join(worker->thread, NULL);
    free_worker(worker);
}
