#include "driver/latency.h"

#include "support/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { EVENTS_AT_ONCE = 64, SILENCE_LIMIT_MILLISECONDS = 30 * 1000 };

/* Message number n travels on link n % link_count. */
struct probe {
    struct link *links;
    size_t link_count;
    size_t *next_arrival; /* for each link, the number of the message it awaits */
    uint64_t *times;      /* for each message, when it left; once it has arrived, what it took */
    size_t count;
    size_t sent;
    size_t arrived;
    int timer;
    int poller;
};

/* The timer goes by the number after the last link's. */
static void watch(const struct probe *probe, int descriptor, size_t number) {
    struct epoll_event event = {.events = EPOLLIN, .data.u64 = number};
    if (epoll_ctl(probe->poller, EPOLL_CTL_ADD, descriptor, &event) != 0)
        fail_system("cannot watch a descriptor");
}

static void set_timer(const struct probe *probe, uint64_t interval) {
    struct itimerspec ticks = {clock_timespec(interval), clock_timespec(interval)};
    if (timerfd_settime(probe->timer, 0, &ticks, NULL) != 0)
        fail_system("cannot set a timer");
}

static void send_due(struct probe *probe) {
    uint64_t due = 0;
    if (read(probe->timer, &due, sizeof due) != sizeof due)
        fail_system("cannot read a timer");
    for (; due > 0 && probe->sent < probe->count; due--, probe->sent++) {
        struct link *link = &probe->links[probe->sent % probe->link_count];
        probe->times[probe->sent] = clock_now();
        link_send(link, 1);
    }
    if (probe->sent == probe->count)
        set_timer(probe, 0);
}

static void note_arrivals(struct probe *probe, size_t index) {
    struct link *link = &probe->links[index];
    uint64_t before = link->receiver.received.messages;
    uint64_t now = clock_now(); /* before the driver's own inflating */
    link_advance(link);
    for (uint64_t left = link->receiver.received.messages - before; left > 0; left--) {
        uint64_t *time = &probe->times[probe->next_arrival[index]];
        *time = now - *time;
        probe->next_arrival[index] += probe->link_count;
        probe->arrived++;
    }
}

static void handle_events(struct probe *probe) {
    struct epoll_event events[EVENTS_AT_ONCE];
    int ready = epoll_wait(probe->poller, events, EVENTS_AT_ONCE, SILENCE_LIMIT_MILLISECONDS);
    if (ready == 0)
        fail("%zu messages never arrived", probe->sent - probe->arrived);
    if (ready < 0 && errno != EINTR)
        fail_system("cannot wait for messages");
    for (int i = 0; i < ready; i++) {
        if (events[i].data.u64 == probe->link_count)
            send_due(probe);
        else
            note_arrivals(probe, (size_t)events[i].data.u64);
    }
}

void latency_measure(struct link *links, size_t link_count, uint64_t interval, uint64_t *delays,
                     size_t count) {
    if (link_count == 0 || interval == 0)
        fail("latency needs open links and an interval");
    struct probe probe = {.links = links,
                          .link_count = link_count,
                          .next_arrival = must_allocate(link_count, sizeof(size_t)),
                          .count = count,
                          .timer = timerfd_create(CLOCK_MONOTONIC, 0),
                          .poller = epoll_create1(0)};
    probe.times = delays;
    for (size_t i = 0; i < link_count; i++) {
        probe.next_arrival[i] = i;
        watch(&probe, links[i].receiver.channel.socket, i);
    }
    watch(&probe, probe.timer, link_count);
    set_timer(&probe, interval);
    while (probe.arrived < count)
        handle_events(&probe);
    close(probe.poller);
    close(probe.timer);
    free(probe.next_arrival);
}
