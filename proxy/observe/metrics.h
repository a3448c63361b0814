/* The numbers behind /metrics. Each worker counts into tallies of its own, so counting takes no
 * lock and no locked instruction; a reader adds them up. */
#pragma once

#include "base/failure.h"
#include "codec/codec.h"

#include <stdalign.h>
#include <stdatomic.h>

/* One thread writes it, and any may read it. */
struct counter {
    _Atomic uint64_t value;
};

static inline uint64_t counter_read(const struct counter *counter) {
    return atomic_load_explicit(&counter->value, memory_order_relaxed);
}

static inline void counter_add(struct counter *counter, uint64_t amount) {
    atomic_store_explicit(&counter->value, counter_read(counter) + amount, memory_order_relaxed);
}

enum leg_name { LEG_CLIENT, LEG_UPSTREAM, LEG_COUNT };

/* In place of a codec: the two ends agreed between themselves, and frames pass unchanged. */
enum { CODEC_TUNNELLED = CODEC_KIND_COUNT };

/* What one leg sent. Its messages and their plain bytes are also what the other leg was sent. */
struct leg_tally {
    struct counter messages;
    struct counter plain_bytes;
    struct counter wire_bytes_in; /* on the socket, with HTTP and TLS */
    struct counter wire_bytes_out;
};

/* One worker's share of one route. */
struct tally {
    alignas(64) struct leg_tally legs[LEG_COUNT];
    struct counter connections; /* that came to this route */
    struct counter departures;  /* of those: ended, or moved on to another route */
    struct counter requests;
    struct counter agreed[LEG_COUNT][CODEC_TUNNELLED + 1];
    struct counter closed[FAILURE_COUNT];
};

/* The route of a connection that ends before it has one. No section can have this name. */
#define NO_ROUTE ""

/* Only the thread that controls the workers may call these. */
struct metrics;

/* NULL without memory. */
struct metrics *metrics_new(size_t worker_count);
void metrics_free(struct metrics *metrics);

/* The route's tallies, one for each worker. They last as long as `metrics`, so a reload resets
 * nothing. NULL without memory. */
struct tally *metrics_route(struct metrics *metrics, const char *name);

/* Shows these tallies' route from now on. Those of a reload that failed are never shown. */
void metrics_publish(struct metrics *metrics, const struct tally *tallies);

/* Calls `visit` for every published route, with its workers' tallies added up. */
void metrics_each_route(const struct metrics *metrics,
                        void (*visit)(void *owner, const char *name, const struct tally *sum),
                        void *owner);
