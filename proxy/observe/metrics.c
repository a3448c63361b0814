#include "observe/metrics.h"

#include <stdlib.h>

struct route {
    struct route *next;
    struct tally *tallies;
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
