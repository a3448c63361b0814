#include "observe/visitors.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/event_struct.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    /* A few scrapers and probes. Past it the oldest goes, so that idlers cannot shut a probe out.
     */
    VISITORS_MAX = 16,
    /* Prometheus itself gives up on a scrape after this long. */
    VISIT_SECONDS = 10,
    /* More than any head that is accepted. */
    UNREAD_MAX = 64 * 1024,
};

struct visitor {
    uint64_t number;                      /* in order of arrival; 0 for a free place */
    struct evhttp_connection *connection; /* NULL while evhttp is still setting it up */
    struct event deadline;
};

struct visitors {
    struct visitor places[VISITORS_MAX];
    uint64_t last_number;
    /* The latest arrival, until its connection is known; held. */
    struct bufferevent *new_stream;
    struct visitor *newcomer;
    struct event welcome;
};

static void on_closed(struct evhttp_connection *connection, void *argument) {
    struct visitor *visitor = argument;
    /* evhttp closes the socket before its stream is done with it, and a worker may get the same
     * descriptor meanwhile. */
    if (connection)
        bufferevent_disable(evhttp_connection_get_bufferevent(connection), EV_READ | EV_WRITE);
    event_del(&visitor->deadline);
    visitor->connection = NULL;
    visitor->number = 0;
}

static void dismiss(struct visitor *visitor) {
    struct evhttp_connection *connection = visitor->connection;
    on_closed(connection, visitor);
    if (connection) {
        evhttp_connection_set_closecb(connection, NULL, NULL);
        evhttp_connection_free(connection);
    }
}

static void on_deadline(evutil_socket_t fd, short what, void *visitor) {
    (void)fd, (void)what;
    dismiss(visitor);
}

static void on_input(struct evbuffer *input, const struct evbuffer_cb_info *info, void *visitor) {
    if (info->n_added > 0 && evbuffer_get_length(input) > UNREAD_MAX)
        event_active(&((struct visitor *)visitor)->deadline, EV_TIMEOUT, 0);
}

/* evhttp shows a connection only with its first request. Before that, it is to be had as the
 * argument of its stream's callbacks, which is NULL if evhttp has already let go. */
static void welcome_newcomer(struct visitors *visitors) {
    struct bufferevent *stream = visitors->new_stream;
    struct visitor *visitor = visitors->newcomer;
    if (!stream)
        return;
    void *connection = NULL;
    bufferevent_getcb(stream, NULL, NULL, NULL, &connection);
    visitor->connection = connection;
    if (connection) {
        evhttp_connection_set_closecb(connection, on_closed, visitor);
        evbuffer_add_cb(bufferevent_get_input(stream), on_input, visitor);
    }
    evtimer_add(&visitor->deadline, &(struct timeval){.tv_sec = VISIT_SECONDS});
    visitors->new_stream = NULL;
    bufferevent_decref(stream);
}

static void on_welcome(evutil_socket_t fd, short what, void *visitors) {
    (void)fd, (void)what;
    welcome_newcomer(visitors);
}

static struct visitor *make_room(struct visitors *visitors) {
    struct visitor *oldest = visitors->places;
    for (size_t i = 1; i < VISITORS_MAX; i++) {
        if (visitors->places[i].number < oldest->number)
            oldest = &visitors->places[i];
    }
    dismiss(oldest);
    return oldest;
}

static struct bufferevent *on_arrival(struct event_base *base, void *argument) {
    struct visitors *visitors = argument;
    welcome_newcomer(visitors);
    struct bufferevent *stream = bufferevent_socket_new(base, -1, 0);
    if (!stream)
        return NULL;
    bufferevent_incref(stream);
    visitors->new_stream = stream;
    visitors->newcomer = make_room(visitors);
    visitors->newcomer->number = ++visitors->last_number;
    event_active(&visitors->welcome, EV_TIMEOUT, 0);
    return stream;
}

struct visitors *visitors_new(struct event_base *base, struct evhttp *http) {
    struct visitors *visitors = calloc(1, sizeof *visitors);
    if (!visitors)
        return NULL;
    for (size_t i = 0; i < VISITORS_MAX; i++)
        evtimer_assign(&visitors->places[i].deadline, base, on_deadline, &visitors->places[i]);
    evtimer_assign(&visitors->welcome, base, on_welcome, visitors);
    evhttp_set_bevcb(http, on_arrival, visitors);
    return visitors;
}

void visitors_free(struct visitors *visitors) {
    if (!visitors)
        return;
    welcome_newcomer(visitors);
    event_del(&visitors->welcome);
    for (size_t i = 0; i < VISITORS_MAX; i++)
        dismiss(&visitors->places[i]);
    free(visitors);
}

bool visitors_are_present(const struct visitors *visitors) {
    for (size_t i = 0; i < VISITORS_MAX; i++) {
        if (visitors->places[i].number != 0)
            return true;
    }
    return false;
}
