#include "driver/neighbour.h"

#include "driver/patience.h"
#include "support/fail.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

struct neighbour {
    struct stream stream;
    struct link link;
    pthread_t thread;
    atomic_bool stopping;
    _Atomic uint64_t progress;
};

static uint64_t bytes_arrived(const struct neighbour *neighbour) {
    const struct peer *receiver = &neighbour->link.receiver;
    uint64_t begun = receiver->received.messages + receiver->reading.within_message;
    return begun * neighbour->stream.messages[0].length - receiver->reading.checker.awaited.length;
}

static void *keep_sending(void *argument) {
    struct neighbour *neighbour = argument;
    struct link *link = &neighbour->link;
    /* The thread that takes the times may share this core, and must never wait for it. */
    if (pthread_setschedparam(pthread_self(), SCHED_IDLE, &(struct sched_param){0}) != 0)
        fail("cannot lower the priority of the neighbour's thread");
    while (!atomic_load(&neighbour->stopping)) {
        if (link->sender.channel.queue.length == 0)
            link_send(link, 1);
        if (!link_advance(link))
            patience_spend(&(struct patience){.awaited = "the neighbour's message"});
        atomic_store(&neighbour->progress, bytes_arrived(neighbour));
    }
    return NULL;
}

struct neighbour *neighbour_start(const struct route *route, size_t message_size) {
    struct neighbour *neighbour = must_allocate(1, sizeof *neighbour);
    neighbour->stream = stream_joined(route->stream, message_size);
    struct route own_route = *route;
    own_route.stream = &neighbour->stream;
    links_open(&own_route, &neighbour->link, 1);
    link_send(&neighbour->link, 1);
    if (pthread_create(&neighbour->thread, NULL, keep_sending, neighbour) != 0)
        fail("cannot start the neighbour's thread");
    return neighbour;
}

uint64_t neighbour_progress(const struct neighbour *neighbour) {
    return atomic_load(&neighbour->progress);
}

void neighbour_stop(struct neighbour *neighbour) {
    atomic_store(&neighbour->stopping, true);
    pthread_join(neighbour->thread, NULL);
    link_collect(&neighbour->link);
    links_close(&neighbour->link, 1);
    stream_release(&neighbour->stream);
    free(neighbour);
}
