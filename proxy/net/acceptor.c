#include "net/acceptor.h"

#include "net/clock.h"
#include "net/machine.h"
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
    /* For listeners, loops, name servers, files and the admin port. */
    DESCRIPTORS_RESERVED = 32 + REFUSALS_MAX,
    DESCRIPTORS_PER_WORKER = 4,
};

/* One listening socket. */
struct door {
    struct event readable;
    struct acceptor *acceptor;
    const struct listener *listener;
};

struct doors {
    struct generation *generation;
    struct door *items;
    size_t count;
    size_t max_connections;
};

struct acceptor {
    struct worker *const *workers;
    size_t worker_count;
    struct doors doors;
    struct event pause;
    uint64_t last_id;
    uint64_t complain_at;
    size_t latest_max_connections; /* the controlling thread's copy */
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

/* Returns false without memory. */
static bool open_doors(struct doors *doors) {
    bool opened = true;
    for (size_t i = 0; i < doors->count; i++)
        opened &= event_add(&doors->items[i].readable, NULL) == 0;
    return opened;
}

static void close_doors(struct doors *doors) {
    for (size_t i = 0; i < doors->count; i++)
        event_del(&doors->items[i].readable);
}

static void on_pause_over(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct acceptor *acceptor = argument;
    if (!open_doors(&acceptor->doors))
        timer_start(&acceptor->pause, PAUSE_MILLISECONDS);
}

static void pause_accepting(struct acceptor *acceptor, int error) {
    if (timer_start(&acceptor->pause, PAUSE_MILLISECONDS))
        close_doors(&acceptor->doors);
    if (clock_now() < acceptor->complain_at)
        return;
    acceptor->complain_at = clock_now() + COMPLAINT_MILLISECONDS;
    log_message(acceptor->workers[0]->commons->log, LEVEL_ERROR, "cannot accept connections: %s",
                strerror(error));
}

/* Returns false if there is no room even to refuse the connection politely. */
static bool admit(struct acceptor *acceptor, struct arrival *arrival) {
    struct commons *commons = acceptor->workers[0]->commons;
    arrival->refused = commons->admitted >= acceptor->doors.max_connections;
    if (arrival->refused && commons->refusing >= REFUSALS_MAX)
        return false;
    atomic_fetch_add(arrival->refused ? &commons->refusing : &commons->admitted, 1);
    ip_address_unmap(&arrival->address);
    arrival->id = ++acceptor->last_id;
    arrival->generation = generation_hold(acceptor->doors.generation);
    return true;
}

/* It gets no relay, so it is counted here, in the tally of this loop's worker. */
static void turn_away(const struct acceptor *acceptor, int fd) {
    counter_add(&acceptor->doors.generation->unrouted[0].closed[FAILURE_OVERLOADED], 1);
    close(fd);
}

static void accept_some(struct door *door, int most) {
    struct acceptor *acceptor = door->acceptor;
    for (int i = 0; i < most; i++) {
        struct arrival arrival = {.listener = door->listener};
        arrival.fd = accept4(event_get_fd(&door->readable), &arrival.address.any,
                             &(socklen_t){sizeof arrival.address}, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (arrival.fd < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                pause_accepting(acceptor, errno);
            return;
        }
        if (admit(acceptor, &arrival))
            hand_over(acceptor, &arrival);
        else
            turn_away(acceptor, arrival.fd);
    }
}

static void on_knock(evutil_socket_t fd, short what, void *door) {
    (void)fd, (void)what;
    accept_some(door, ACCEPTS_PER_TURN);
}

struct acceptor *acceptor_new(struct worker *const *workers, size_t worker_count) {
    struct acceptor *acceptor = malloc(sizeof *acceptor);
    if (!acceptor)
        return NULL;
    *acceptor = (struct acceptor){workers, .worker_count = worker_count};
    evtimer_assign(&acceptor->pause, workers[0]->wires.base, on_pause_over, acceptor);
    return acceptor;
}

void acceptor_free(struct acceptor *acceptor) {
    if (acceptor)
        acceptor_serve(acceptor, NULL, NULL);
    free(acceptor);
}

struct swap {
    struct acceptor *acceptor;
    struct doors doors; /* the new ones, and afterwards those that are not in use */
    bool done;
};

static void swap_doors(void *argument) {
    struct swap *swap = argument;
    struct acceptor *acceptor = swap->acceptor;
    struct doors old = acceptor->doors;
    swap->done = open_doors(&swap->doors);
    if (!swap->done) {
        close_doors(&swap->doors);
        return;
    }
    /* Closing a port resets the connections in its backlog, which their clients think are open. */
    for (size_t i = 0; !swap->doors.generation && i < old.count; i++)
        accept_some(&old.items[i], SOMAXCONN);
    event_del(&acceptor->pause);
    close_doors(&old);
    acceptor->doors = swap->doors;
    swap->doors = old;
}

static size_t max_connections(const struct acceptor *acceptor, const struct config *config) {
    if (config->process.max_connections > 0)
        return (size_t)config->process.max_connections;
    size_t descriptors = machine_raise_descriptor_limit();
    size_t reserved = DESCRIPTORS_RESERVED + DESCRIPTORS_PER_WORKER * acceptor->worker_count;
    return (descriptors - size_min(reserved, descriptors / 2)) / 2;
}

static bool make_doors(struct acceptor *acceptor, struct generation *generation,
                       const struct port *ports, struct doors *doors) {
    doors->items =
        calloc(generation->config->listener_count * PORT_SOCKETS_MAX, sizeof *doors->items);
    if (!doors->items)
        return false;
    doors->generation = generation_hold(generation);
    doors->max_connections = max_connections(acceptor, generation->config);
    for (size_t i = 0; i < generation->config->listener_count; i++) {
        for (size_t k = 0; k < ports[i].count; k++) {
            struct door *door = &doors->items[doors->count++];
            *door = (struct door){.acceptor = acceptor, .listener = &generation->listeners[i]};
            event_assign(&door->readable, acceptor->workers[0]->wires.base, ports[i].fds[k],
                         EV_READ | EV_PERSIST, on_knock, door);
        }
    }
    return true;
}

size_t acceptor_max_connections(const struct acceptor *acceptor) {
    return acceptor->latest_max_connections;
}

bool acceptor_serve(struct acceptor *acceptor, struct generation *generation,
                    const struct port *ports) {
    struct swap swap = {.acceptor = acceptor};
    if (generation && !make_doors(acceptor, generation, ports, &swap.doors))
        return false;
    size_t limit = swap.doors.max_connections;
    mailbox_call(acceptor->workers[0]->mailbox, swap_doors, &swap);
    if (generation && swap.done)
        acceptor->latest_max_connections = limit;
    generation_release(swap.doors.generation);
    free(swap.doors.items);
    return swap.done;
}
