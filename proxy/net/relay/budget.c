/* memory-limit. Each worker keeps to an equal share, so that none has to ask another.
 *
 * Near the limit, compression gives way: quiet pipes rest, busy ones stop growing, and new
 * connections go uncompressed. At the limit, new requests are refused. Open connections go on,
 * unless a Brotli peer asks for a large window then. They do stream their large messages, since
 * a kilobyte from each could otherwise inflate to max-buffer. */
#include "net/clock.h"
#include "net/relay/state.h"

enum {
    /* What `make bench` measures for a connection that holds nothing, and what TLS adds. */
    RELAY_BYTES = 4 * 1024,
    TLS_BYTES = 18 * 1024,
    /* The rest of the limit is for uncompressed connections, which are a tenth of the size. */
    TIGHT_PERCENT = 85,
    /* A pipe this quiet counts as idle, and no sweep follows another sooner. */
    QUIET_MILLISECONDS = 250,
    /* More than a pipe with the usual windows grows by. A peer's Brotli window may reach 16 MiB. */
    LARGE_GROWTH_BYTES = 1024 * 1024,
};

static size_t footprint_of(const struct leg *leg) {
    const struct writer *writer = &leg->pipe.writer;
    return (leg->wire.tls ? TLS_BYTES : 0) + wire_queued(&leg->wire) + leg->unread.capacity +
           writer->held.capacity + writer->packed.capacity;
}

static size_t in_use(const struct worker *worker) {
    return worker->budget.footprints + pool_in_use(worker->pool);
}

static void set_footprint(struct relay *relay, size_t footprint) {
    struct worker *worker = relay->worker;
    if (footprint == relay->footprint)
        return;
    worker->budget.footprints += footprint - relay->footprint;
    relay->footprint = footprint;
    worker->pipes->frugal = in_use(worker) > worker->budget.share;
}

void budget_update(struct relay *relay) {
    set_footprint(relay,
                  RELAY_BYTES + footprint_of(&relay->client) + footprint_of(&relay->upstream));
}

void budget_release(struct relay *relay) {
    set_footprint(relay, 0);
}

static bool is_tight(const struct worker *worker) {
    return in_use(worker) > worker->budget.share / 100 * TIGHT_PERCENT;
}

void leg_rest(struct leg *leg) {
    leg->data_at = 0;
    pipe_rest(&leg->pipe);
    worker_request_trim(leg->relay->worker);
}

static void rest_if_quiet(struct leg *leg, uint64_t now) {
    if (leg->data_at != 0 && now - leg->data_at >= QUIET_MILLISECONDS)
        leg_rest(leg);
}

/* Returns whether memory is still tight after the idle state has been released. */
static bool stays_tight(struct worker *worker) {
    if (!is_tight(worker))
        return false;
    uint64_t now = clock_now();
    if (now - worker->budget.swept_at < QUIET_MILLISECONDS)
        return true;
    worker->budget.swept_at = now;
    struct relay *relay;
    TAILQ_FOREACH (relay, &worker->relays, link) {
        rest_if_quiet(&relay->client, now);
        rest_if_quiet(&relay->upstream, now);
    }
    return is_tight(worker);
}

void budget_check_growth(struct leg *leg, size_t pool_before) {
    struct worker *worker = leg->relay->worker;
    if (pool_in_use(worker->pool) <= pool_before || !stays_tight(worker))
        return;
    leg_rest(leg);
    if (pool_in_use(worker->pool) >= pool_before + LARGE_GROWTH_BYTES &&
        in_use(worker) > worker->budget.share)
        relay_fail(leg->relay, FAILURE_MEMORY_LIMIT, NULL, "a Brotli window does not fit");
}

bool budget_allows_compression(struct worker *worker) {
    return !stays_tight(worker);
}

bool budget_allows_connection(struct worker *worker) {
    return !stays_tight(worker) || in_use(worker) <= worker->budget.share;
}
