#include "driver/load.h"

#include "support/clock.h"

#include <stdlib.h>

static void send_on_all(struct link *links, size_t count, size_t messages) {
    for (size_t i = 0; i < count; i++)
        link_send(&links[i], messages);
}

static void collect_from_all(struct link *links, size_t count) {
    for (size_t i = 0; i < count; i++)
        link_collect(&links[i]);
}

/* Returns the wall time. */
static uint64_t run_round(struct testbed *testbed, size_t burst, enum collecting when) {
    process_pause(&testbed->proxy);
    send_on_all(testbed->links, testbed->link_count, burst);
    uint64_t start = clock_now();
    process_resume(&testbed->proxy);
    if (when == COLLECT_AFTERWARDS)
        process_await_rest(&testbed->proxy);
    uint64_t rested = clock_now();
    collect_from_all(testbed->links, testbed->link_count);
    return (when == COLLECT_AFTERWARDS ? rested : clock_now()) - start;
}

static struct cost cost_so_far(const struct testbed *testbed) {
    struct cost cost = {.cpu_time = process_cpu_time(&testbed->proxy)};
    for (size_t i = 0; i < testbed->link_count; i++) {
        const struct link *link = &testbed->links[i];
        cost.count += link->receiver.received.messages;
        cost.bytes_in += link->sender.sent.wire_bytes;
        cost.bytes_out += link->receiver.received.wire_bytes;
    }
    return cost;
}

struct cost load_rounds(struct testbed *testbed, size_t rounds, size_t burst,
                        enum collecting when) {
    struct cost before = cost_so_far(testbed);
    uint64_t wall_time = 0;
    for (size_t i = 0; i < rounds; i++)
        wall_time += run_round(testbed, burst, when);
    struct cost after = cost_so_far(testbed);
    return (struct cost){.count = after.count - before.count,
                         .cpu_time = after.cpu_time - before.cpu_time,
                         .wall_time = wall_time,
                         .bytes_in = after.bytes_in - before.bytes_in,
                         .bytes_out = after.bytes_out - before.bytes_out};
}

struct cost load_churn(const struct testbed *testbed, size_t connections, size_t messages) {
    struct link *links = must_allocate(LINKS_AT_ONCE, sizeof *links);
    struct cost cost = {0};
    uint64_t cpu_before = process_cpu_time(&testbed->proxy);
    uint64_t start = clock_now();
    for (; cost.count < connections; cost.count += LINKS_AT_ONCE) {
        links_open(&testbed->route, links, LINKS_AT_ONCE);
        send_on_all(links, LINKS_AT_ONCE, messages);
        collect_from_all(links, LINKS_AT_ONCE);
        links_close(links, LINKS_AT_ONCE);
    }
    cost.wall_time = clock_now() - start;
    cost.cpu_time = process_cpu_time(&testbed->proxy) - cpu_before;
    free(links);
    return cost;
}
