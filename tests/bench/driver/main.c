/* usage: bench_driver STREAM add|strip|up
 *
 * Plays the clients and the server on either side of a proxy, and checks every delivered byte.
 *   add    the server sends; only the clients are willing to compress
 *   strip  the server sends; only the server is willing to compress
 *   up     the clients send; only they are willing to compress
 *
 * Prints the server's port, then obeys one command a line from standard input (see COMMANDS) and
 * answers each with one line of JSON. Times are in nanoseconds. */
#include "driver/latency.h"
#include "driver/load.h"
#include "driver/neighbour.h"
#include "support/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { ARGUMENTS_MAX = 3, LINE_MAX_BYTES = 128 };

static void print_cost(struct cost cost) {
    printf("{\"count\": %" PRIu64 ", \"cpu_ns\": %" PRIu64 ", \"wall_ns\": %" PRIu64
           ", \"bytes_in\": %" PRIu64 ", \"bytes_out\": %" PRIu64 "}\n",
           cost.count, cost.cpu_time, cost.wall_time, cost.bytes_in, cost.bytes_out);
}

static void obey_proxy(struct testbed *testbed, const size_t *arguments) {
    testbed->proxy = process_find((pid_t)arguments[0]);
    testbed->route.proxy_port = (uint16_t)arguments[1];
    puts("{}");
}

static void obey_tls(struct testbed *testbed, const size_t *arguments) {
    (void)arguments;
    if (!testbed->route.tls)
        testbed->route.tls = channel_new_tls();
    puts("{}");
}

static void obey_open(struct testbed *testbed, const size_t *arguments) {
    if (testbed->links)
        fail("the links are open already");
    testbed->link_count = arguments[0];
    testbed->links = must_allocate(testbed->link_count, sizeof *testbed->links);
    links_open(&testbed->route, testbed->links, testbed->link_count);
    size_t converted = 0;
    for (size_t i = 0; i < testbed->link_count; i++) {
        const struct link *link = &testbed->links[i];
        converted += link->sender.terms.deflate != link->receiver.terms.deflate;
    }
    printf("{\"compressed_on_one_leg\": %zu}\n", converted);
}

static void obey_rounds(struct testbed *testbed, const size_t *arguments) {
    print_cost(load_rounds(testbed, arguments[0], arguments[1], COLLECT_AT_ONCE));
}

static void obey_unwatched(struct testbed *testbed, const size_t *arguments) {
    print_cost(load_rounds(testbed, arguments[0], arguments[1], COLLECT_AFTERWARDS));
}

static void obey_churn(struct testbed *testbed, const size_t *arguments) {
    print_cost(load_churn(testbed, arguments[0], arguments[1]));
}

static void obey_latency(struct testbed *testbed, const size_t *arguments) {
    size_t count = arguments[0];
    size_t interval = arguments[1];
    size_t huge_size = arguments[2];
    uint64_t *delays = must_allocate(count, sizeof *delays);
    struct neighbour *neighbour = huge_size ? neighbour_start(&testbed->route, huge_size) : NULL;
    uint64_t start = clock_now();
    latency_measure(testbed->links, testbed->link_count, interval, delays, count);
    printf("{\"wall_ns\": %" PRIu64 ", \"neighbour_bytes\": %" PRIu64 ", \"delays_ns\": [",
           clock_now() - start, neighbour ? neighbour_progress(neighbour) : 0);
    if (neighbour)
        neighbour_stop(neighbour);
    for (size_t i = 0; i < count; i++)
        printf("%s%" PRIu64, i == 0 ? "" : ",", delays[i]);
    puts("]}");
    free(delays);
}

static const struct command {
    const char *name;
    void (*obey)(struct testbed *testbed, const size_t *arguments);
    bool needs_proxy;
} COMMANDS[] = {
    {"proxy", obey_proxy, false},        /* PID PORT; without it clients dial the server itself */
    {"tls", obey_tls, false},            /* clients speak TLS from now on */
    {"open", obey_open, false},          /* LINKS */
    {"rounds", obey_rounds, true},       /* ROUNDS BURST */
    {"unwatched", obey_unwatched, true}, /* ROUNDS BURST */
    {"churn", obey_churn, true},         /* CONNECTIONS MESSAGES_EACH */
    {"latency", obey_latency, false},    /* MESSAGES INTERVAL [NEIGHBOUR_MESSAGE_BYTES] */
};

static void obey(struct testbed *testbed, char *line) {
    struct bytes name = {(const uint8_t *)line, strcspn(line, " \n")};
    char *rest = line + name.length;
    size_t arguments[ARGUMENTS_MAX];
    for (size_t i = 0; i < ARGUMENTS_MAX; i++)
        arguments[i] = strtoul(rest, &rest, 10);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (!bytes_equal(name, COMMANDS[i].name))
            continue;
        if (COMMANDS[i].needs_proxy && testbed->proxy.id == 0)
            fail("%s needs a proxy", COMMANDS[i].name);
        COMMANDS[i].obey(testbed, arguments);
        return;
    }
    fail("unknown command \"%.*s\"", (int)name.length, line);
}

static struct flow flow_named(const char *name) {
    if (strcmp(name, "add") == 0)
        return (struct flow){.client_deflates = true};
    if (strcmp(name, "strip") == 0)
        return (struct flow){.server_deflates = true};
    if (strcmp(name, "up") == 0)
        return (struct flow){.client_deflates = true, .client_sends = true};
    fail("unknown flow \"%s\"", name);
}

int main(int argc, char **argv) {
    if (argc != 3)
        fail("usage: bench_driver STREAM add|strip|up");
    struct stream stream = stream_load(argv[1]);
    struct testbed testbed = {.route = {.flow = flow_named(argv[2]), .stream = &stream}};
    testbed.route.listener = channel_listen(&testbed.route.proxy_port);
    printf("{\"port\": %u}\n", (unsigned)testbed.route.proxy_port);

    char line[LINE_MAX_BYTES];
    while (fflush(stdout) == 0 && fgets(line, sizeof line, stdin))
        obey(&testbed, line);

    for (size_t i = 0; i < testbed.link_count; i++) {
        peer_release(&testbed.links[i].sender);
        peer_release(&testbed.links[i].receiver);
    }
    free(testbed.links);
    SSL_CTX_free(testbed.route.tls);
    stream_release(&stream);
    return 0;
}
