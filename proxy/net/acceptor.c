#include "net/acceptor.h"

#include "net/clock.h"
#include "net/relay/relay.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* Enough to keep up with a storm of connections, few enough not to stall the open ones. */
    ACCEPTS_PER_TURN = 32,
    /* Out of descriptors, the socket stays readable; without a pause the loop would spin. */
    PAUSE_MILLISECONDS = 100,
    COMPLAINT_MILLISECONDS = 10000,
};

/* One listening socket. */
struct door {
    struct event readable;
    struct acceptor *acceptor;
    const struct section *listener;
};

struct doors {
    struct config *config;
    struct door *items;
    size_t count;
};

struct acceptor {
    struct worker *const *workers;
    size_t worker_count;
    struct doors doors;
    struct event pause;
    uint64_t last_id;
    uint64_t complain_at;
};

struct delivery {
    struct letter letter;
    struct worker *worker;
    struct arrival arrival;
};

static void on_delivered(struct letter *letter) {
    struct delivery *delivery = (struct delivery *)letter;
    relay_start(delivery->worker, &delivery->arrival);
    free(delivery);
}

/* Ties go round in turn, so that short connections spread too. */
static struct worker *least_busy(const struct acceptor *acceptor) {
    struct worker *best = NULL;
    for (size_t i = 0; i < acceptor->worker_count; i++) {
        struct worker *worker = acceptor->workers[(acceptor->last_id + i) % acceptor->worker_count];
        if (!best || worker->relay_count < best->relay_count)
            best = worker;
    }
    return best;
}

static void hand_over(struct acceptor *acceptor, const struct arrival *arrival) {
    struct worker *here = acceptor->workers[0];
    struct worker *worker = least_busy(acceptor);
    struct delivery *delivery = worker == here ? NULL : malloc(sizeof *delivery);
    if (!delivery) {
        here->relay_count++;
        relay_start(here, arrival);
        return;
    }
    *delivery = (struct delivery){{.run = on_delivered}, worker, *arrival};
    worker->relay_count++;
    mailbox_post(worker->mailbox, &delivery->letter);
}

static void set_accepting(struct doors *doors, bool accepting) {
    for (size_t i = 0; i < doors->count; i++) {
        if (accepting)
            event_add(&doors->items[i].readable, NULL);
        else
            event_del(&doors->items[i].readable);
    }
}

static void on_pause_over(evutil_socket_t fd, short what, void *acceptor) {
    (void)fd, (void)what;
    set_accepting(&((struct acceptor *)acceptor)->doors, true);
}

static void pause_accepting(struct acceptor *acceptor, int error) {
    set_accepting(&acceptor->doors, false);
    timer_start(&acceptor->pause, PAUSE_MILLISECONDS);
    if (clock_now() < acceptor->complain_at)
        return;
    acceptor->complain_at = clock_now() + COMPLAINT_MILLISECONDS;
    log_message(acceptor->workers[0]->log, LEVEL_ERROR, "cannot accept connections: %s",
                strerror(error));
}

static void on_knock(evutil_socket_t fd, short what, void *argument) {
    (void)what;
    struct door *door = argument;
    struct acceptor *acceptor = door->acceptor;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        struct arrival arrival = {.listener = door->listener};
        arrival.fd = accept4(fd, &arrival.address.any, &(socklen_t){sizeof arrival.address},
                             SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (arrival.fd < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                pause_accepting(acceptor, errno);
            return;
        }
        ip_address_unmap(&arrival.address);
        arrival.id = ++acceptor->last_id;
        arrival.config = config_hold(acceptor->doors.config);
        hand_over(acceptor, &arrival);
    }
}

struct acceptor *acceptor_new(struct worker *const *workers, size_t worker_count) {
    struct acceptor *acceptor = malloc(sizeof *acceptor);
    if (!acceptor)
        return NULL;
    *acceptor = (struct acceptor){workers, .worker_count = worker_count};
    evtimer_assign(&acceptor->pause, workers[0]->base, on_pause_over, acceptor);
    return acceptor;
}

void acceptor_free(struct acceptor *acceptor) {
    if (acceptor)
        acceptor_serve(acceptor, NULL, NULL);
    free(acceptor);
}

struct swap {
    struct acceptor *acceptor;
    struct doors doors;
};

static void swap_doors(void *argument) {
    struct swap *swap = argument;
    struct acceptor *acceptor = swap->acceptor;
    struct doors old = acceptor->doors;
    event_del(&acceptor->pause);
    set_accepting(&old, false);
    acceptor->doors = swap->doors;
    set_accepting(&acceptor->doors, true);
    swap->doors = old;
}

static bool make_doors(struct acceptor *acceptor, struct config *config, const struct port *ports,
                       struct doors *doors) {
    doors->items = calloc(config->listener_count * PORT_SOCKETS_MAX, sizeof *doors->items);
    if (!doors->items)
        return false;
    doors->config = config_hold(config);
    for (size_t i = 0; i < config->listener_count; i++) {
        for (size_t k = 0; k < ports[i].count; k++) {
            struct door *door = &doors->items[doors->count++];
            *door = (struct door){.acceptor = acceptor, .listener = &config->listeners[i]};
            event_assign(&door->readable, acceptor->workers[0]->base, ports[i].fds[k],
                         EV_READ | EV_PERSIST, on_knock, door);
        }
    }
    return true;
}

bool acceptor_serve(struct acceptor *acceptor, struct config *config, const struct port *ports) {
    struct swap swap = {.acceptor = acceptor};
    if (config && !make_doors(acceptor, config, ports, &swap.doors))
        return false;
    mailbox_call(acceptor->workers[0]->mailbox, swap_doors, &swap);
    if (swap.doors.config)
        config_release(swap.doors.config);
    free(swap.doors.items);
    return true;
}
