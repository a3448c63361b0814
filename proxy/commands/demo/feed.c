#include "commands/demo/feed.h"

#include "commands/demo/visitor.h"
#include "net/clock.h"

#include <errno.h>
#include <event2/event_struct.h>
#include <stdlib.h>

enum {
    /* Each visitor gets a message this often: slow enough to read along. */
    TICK_MILLISECONDS = 250,
    /* Each costs the process three descriptors, and many systems allow 4,096. */
    VISITORS_MAX = 1000,
    /* Those in between are told that the feed is full. The rest wait in the backlog. */
    CONNECTIONS_MAX = VISITORS_MAX + 64,
};

struct feed {
    struct lobby lobby;
    struct event door;
    struct event tick;
};

static void on_knock(evutil_socket_t door, short what, void *argument) {
    (void)what;
    struct feed *feed = argument;
    while (feed->lobby.count < CONNECTIONS_MAX) {
        int fd = accept4(door, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0 && errno == EAGAIN)
            return;
        if (fd < 0)
            break;
        visitor_admit(&feed->lobby, fd, feed->lobby.count < VISITORS_MAX);
    }
    /* Until the next tick, or the loop would spin on a socket that stays readable. */
    event_del(&feed->door);
}

static void on_tick(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct feed *feed = argument;
    lobby_tick(&feed->lobby);
    event_add(&feed->door, NULL);
    timer_start(&feed->tick, TICK_MILLISECONDS);
}

struct feed *feed_start(struct wire_shared *wires, struct pipe_shared *shared,
                        const struct port *port) {
    struct feed *feed = malloc(sizeof *feed);
    if (!feed)
        return NULL;
    *feed = (struct feed){.lobby = {.wires = wires, .shared = shared}};
    event_assign(&feed->door, wires->base, port->fds[0], EV_READ | EV_PERSIST, on_knock, feed);
    evtimer_assign(&feed->tick, wires->base, on_tick, feed);
    timer_start(&feed->tick, 0);
    return feed;
}

void feed_stop(struct feed *feed) {
    if (!feed)
        return;
    event_del(&feed->door);
    event_del(&feed->tick);
    lobby_release(&feed->lobby);
    free(feed);
}
