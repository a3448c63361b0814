#include "net/dial.h"

#include "net/clock.h"
#include "net/sockets.h"

#include <errno.h>
#include <event2/event_struct.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    HEAD_START_MILLISECONDS = 250, /* RFC 8305 5 */
    /* A Unix socket with a full backlog refuses at once, where TCP would wait. */
    BACKLOG_RETRY_MILLISECONDS = 5,
};

struct attempt {
    struct event writable;
    struct dial *dial;
};

struct dial {
    struct lookup lookup; /* first, so that its callback finds the dial */
    struct event_base *base;
    struct place place;
    void (*done)(void *owner, struct dial_result result);
    void *owner;
    struct dial_result result;
    struct event next_step;
    struct address_list targets;
    size_t tried;
    size_t under_way;
    struct attempt *attempts[ADDRESSES_MAX];
};

/* Returns the attempt's socket. */
static int end_attempt(struct dial *dial, size_t index) {
    struct attempt *attempt = dial->attempts[index];
    int fd = event_get_fd(&attempt->writable);
    event_del(&attempt->writable);
    free(attempt);
    dial->attempts[index] = dial->attempts[--dial->under_way];
    return fd;
}

void dial_cancel(struct dial *dial) {
    if (!dial)
        return;
    lookup_cancel(&dial->lookup);
    event_del(&dial->next_step);
    while (dial->under_way > 0)
        close(end_attempt(dial, 0));
    free(dial);
}

static void finish(struct dial *dial, int fd) {
    struct dial_result result = fd < 0 ? dial->result : (struct dial_result){.fd = fd};
    void (*done)(void *, struct dial_result) = dial->done;
    void *owner = dial->owner;
    dial_cancel(dial);
    done(owner, result);
}

static void note_error(struct dial *dial, int fd, int error) {
    dial->result = (struct dial_result){-1, FAILURE_UNREACHABLE, strerror(error)};
    if (fd >= 0)
        close(fd);
}

static void step(evutil_socket_t unused, short what, void *argument);

static void on_writable(evutil_socket_t fd, short what, void *argument) {
    struct dial *dial = ((struct attempt *)argument)->dial;
    size_t index = 0;
    while (dial->attempts[index] != argument)
        index++;
    end_attempt(dial, index);
    int error = 0;
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    if (error == 0) {
        finish(dial, fd);
        return;
    }
    note_error(dial, fd, error);
    step(-1, what, dial);
}

static bool await_connection(struct dial *dial, int fd) {
    struct attempt *attempt = malloc(sizeof *attempt);
    if (!attempt)
        return false;
    attempt->dial = dial;
    event_assign(&attempt->writable, dial->base, fd, EV_WRITE, on_writable, attempt);
    if (event_add(&attempt->writable, NULL) != 0) {
        free(attempt);
        return false;
    }
    dial->attempts[dial->under_way++] = attempt;
    return true;
}

/* Returns 0 or an errno value. On loopback the handshake is over before connect returns, and
 * asking again is cheaper than a trip through the event loop. */
static int connect_to(int fd, const union ip_address *address) {
    for (int tries = 0; tries < 2; tries++) {
        if (connect(fd, &address->any, ip_address_size(address)) == 0)
            return 0;
        if (errno != EINPROGRESS)
            break;
    }
    return errno;
}

static void step_ip(struct dial *dial) {
    while (dial->tried < dial->targets.count) {
        union ip_address *address = &dial->targets.addresses[dial->tried++];
        ip_address_set_port(address, dial->place.port);
        int fd = socket_new(address->any.sa_family);
        int error = fd < 0 ? errno : connect_to(fd, address);
        if (error == 0) {
            finish(dial, fd);
            return;
        }
        if (error == EALREADY && await_connection(dial, fd)) {
            timer_start_or_fire(&dial->next_step, HEAD_START_MILLISECONDS);
            return;
        }
        note_error(dial, fd, error == EALREADY ? ENOMEM : error);
    }
    if (dial->under_way == 0)
        finish(dial, -1);
}

static void step_unix(struct dial *dial) {
    struct sockaddr_un address = unix_address(dial->place.host);
    int fd = socket_new(AF_UNIX);
    if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof address) == 0) {
        finish(dial, fd);
        return;
    }
    int error = errno;
    note_error(dial, fd, error);
    if (error != EAGAIN || !timer_start(&dial->next_step, BACKLOG_RETRY_MILLISECONDS))
        finish(dial, -1);
}

static void step(evutil_socket_t unused, short what, void *argument) {
    (void)unused, (void)what;
    struct dial *dial = argument;
    if (dial->place.kind == PLACE_UNIX)
        step_unix(dial);
    else
        step_ip(dial);
}

static void on_resolved(struct lookup *lookup, const struct address_list *found,
                        const char *fault) {
    struct dial *dial = (struct dial *)lookup;
    dial->targets = *found;
    dial->result = (struct dial_result){-1, FAILURE_UNRESOLVED, fault};
    event_active(&dial->next_step, EV_TIMEOUT, 0);
}

struct dial *dial_start(const struct dial_order *order) {
    struct dial *dial = malloc(sizeof *dial);
    if (!dial)
        return NULL;
    *dial = (struct dial){.lookup = {.done = on_resolved},
                          .base = order->base,
                          .place = *order->place,
                          .done = order->done,
                          .owner = order->owner,
                          .targets = {1, {order->place->ip}}};
    evtimer_assign(&dial->next_step, dial->base, step, dial);
    if (dial->place.kind == PLACE_NAME)
        resolver_find(order->resolver, dial->place.host, order->name_server, &dial->lookup);
    else
        event_active(&dial->next_step, EV_TIMEOUT, 0);
    return dial;
}
