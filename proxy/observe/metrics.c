#include "observe/metrics.h"

#include <stdlib.h>

struct route {
    struct route *next;
    struct tally *tallies;
    bool published;
    char name[];
};

struct metrics {
    size_t worker_count;
    struct route *routes;
};

struct metrics *metrics_new(size_t worker_count) {
    struct metrics *metrics = calloc(1, sizeof *metrics);
    if (metrics)
        metrics->worker_count = worker_count;
    return metrics;
}

void metrics_free(struct metrics *metrics) {
    while (metrics && metrics->routes) {
        struct route *route = metrics->routes;
        metrics->routes = route->next;
        free(route->tallies);
        free(route);
    }
    free(metrics);
}

struct tally *metrics_route(struct metrics *metrics, const char *name) {
    struct route **place = &metrics->routes;
    while (*place && strcmp((*place)->name, name) != 0)
        place = &(*place)->next;
    if (*place)
        return (*place)->tallies;

    size_t name_size = strlen(name) + 1;
    size_t size = metrics->worker_count * sizeof(struct tally);
    struct route *route = calloc(1, sizeof *route + name_size);
    if (!route || !(route->tallies = aligned_alloc(alignof(struct tally), size))) {
        free(route);
        return NULL;
    }
    memset(route->tallies, 0, size);
    memcpy(route->name, name, name_size);
    *place = route;
    return route->tallies;
}

void metrics_publish(struct metrics *metrics, const struct tally *tallies) {
    for (struct route *route = metrics->routes; route; route = route->next)
        route->published |= route->tallies == tallies;
}

static void add_counters(struct counter *sums, const struct counter *parts, size_t count) {
    for (size_t i = 0; i < count; i++)
        counter_add(&sums[i], counter_read(&parts[i]));
}

static void add_leg(struct leg_tally *sum, const struct leg_tally *part) {
    add_counters(&sum->messages, &part->messages, 1);
    add_counters(&sum->plain_bytes, &part->plain_bytes, 1);
    add_counters(&sum->wire_bytes_in, &part->wire_bytes_in, 1);
    add_counters(&sum->wire_bytes_out, &part->wire_bytes_out, 1);
}

static void add_tally(struct tally *sum, const struct tally *part) {
    add_counters(&sum->departures, &part->departures, 1);
    add_counters(&sum->connections, &part->connections, 1);
    add_counters(&sum->requests, &part->requests, 1);
    add_counters(sum->closed, part->closed, COUNT_OF(sum->closed));
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        add_leg(&sum->legs[leg], &part->legs[leg]);
        add_counters(sum->agreed[leg], part->agreed[leg], COUNT_OF(sum->agreed[leg]));
    }
}

void metrics_each_route(const struct metrics *metrics,
                        void (*visit)(void *owner, const char *name, const struct tally *sum),
                        void *owner) {
    for (const struct route *route = metrics->routes; route; route = route->next) {
        if (!route->published)
            continue;
        struct tally sum = {0};
        for (size_t i = 0; i < metrics->worker_count; i++)
            add_tally(&sum, &route->tallies[i]);
        visit(owner, route->name, &sum);
    }
}
