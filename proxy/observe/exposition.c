#include "observe/exposition.h"

#include <inttypes.h>
#include <stdio.h>

/* One metric while it is being written. */
struct page {
    struct buffer *out;
    const struct metric *metric;
    const char *route;
};

/* Exactly one of the functions is set. */
struct metric {
    const char *name;
    const char *type;
    const char *help;
    void (*of_route)(struct page *page, const struct tally *tally);
    void (*of_process)(struct page *page, const struct readings *readings);
};

/* One without a name is left out. */
struct label {
    const char *name;
    const char *value;
};

static const char *const leg_names[LEG_COUNT] = {"client", "upstream"};

static void append_escaped(struct buffer *out, const char *value) {
    for (; *value; value++) {
        if (*value == '\n')
            buffer_append_text(out, "\\n");
        else
            buffer_print(out, "%s%c", *value == '"' || *value == '\\' ? "\\" : "", *value);
    }
}

static void write_pair(struct page *page, struct label first, struct label second, uint64_t value) {
    struct label labels[] = {{page->route ? "route" : NULL, page->route}, first, second};
    bool any = false;
    buffer_print(page->out, "wspress_%s", page->metric->name);
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        if (!labels[i].name)
            continue;
        buffer_print(page->out, "%c%s=\"", any ? ',' : '{', labels[i].name);
        append_escaped(page->out, labels[i].value);
        buffer_append_text(page->out, "\"");
        any = true;
    }
    buffer_print(page->out, "%s %" PRIu64 "\n", any ? "}" : "", value);
}

static void write_labelled(struct page *page, const char *name, const char *text, uint64_t value) {
    write_pair(page, (struct label){name, text}, (struct label){0}, value);
}

static void write_value(struct page *page, uint64_t value) {
    write_labelled(page, NULL, NULL, value);
}

static void write_flow(struct page *page, enum leg_name leg, const struct counter *in,
                       const struct counter *out) {
    struct label label = {"leg", leg_names[leg]};
    write_pair(page, label, (struct label){"direction", "in"}, counter_read(in));
    write_pair(page, label, (struct label){"direction", "out"}, counter_read(out));
}

/* For each route */

static void open_connections(struct page *page, const struct tally *tally) {
    uint64_t came = counter_read(&tally->connections);
    uint64_t left = counter_read(&tally->departures);
    /* The two were not read at one instant. */
    write_value(page, came > left ? came - left : 0);
}

static void connections(struct page *page, const struct tally *tally) {
    uint64_t closed = 0;
    for (enum failure reason = FAILURE_NONE; reason < FAILURE_COUNT; reason++)
        closed += counter_read(&tally->closed[reason]);
    /* Every connection begins without a route. Only those that also end so are counted there, or
     * the sum over the routes would have the others twice. */
    bool routed = strcmp(page->route, NO_ROUTE) != 0;
    write_value(page, routed ? counter_read(&tally->connections) : closed);
}

static void closed_connections(struct page *page, const struct tally *tally) {
    for (enum failure reason = FAILURE_NONE; reason < FAILURE_COUNT; reason++)
        write_labelled(page, "reason", failure_info(reason)->label,
                       counter_read(&tally->closed[reason]));
}

static void requests(struct page *page, const struct tally *tally) {
    write_value(page, counter_read(&tally->requests));
}

static void agreements(struct page *page, const struct tally *tally) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        for (size_t codec = 0; codec <= CODEC_TUNNELLED; codec++) {
            const char *name = codec == CODEC_TUNNELLED ? "tunnelled" : codec_name(codec);
            write_pair(page, (struct label){"leg", leg_names[leg]}, (struct label){"codec", name},
                       counter_read(&tally->agreed[leg][codec]));
        }
    }
}

static const struct leg_tally *opposite(const struct tally *tally, enum leg_name leg) {
    return &tally->legs[leg == LEG_CLIENT ? LEG_UPSTREAM : LEG_CLIENT];
}

static void messages(struct page *page, const struct tally *tally) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++)
        write_flow(page, leg, &tally->legs[leg].messages, &opposite(tally, leg)->messages);
}

static void plain_bytes(struct page *page, const struct tally *tally) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++)
        write_flow(page, leg, &tally->legs[leg].plain_bytes, &opposite(tally, leg)->plain_bytes);
}

static void wire_bytes(struct page *page, const struct tally *tally) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++)
        write_flow(page, leg, &tally->legs[leg].wire_bytes_in, &tally->legs[leg].wire_bytes_out);
}

/* For the process */

static void max_connections(struct page *page, const struct readings *readings) {
    write_value(page, readings->server.max_connections);
}

static void worker_connections(struct page *page, const struct readings *readings) {
    for (size_t i = 0; i < readings->server.worker_count; i++) {
        char number[sizeof "18446744073709551615"];
        (void)snprintf(number, sizeof number, "%zu", i);
        write_labelled(page, "worker", number, readings->server.workers[i].connections);
    }
}

static void compression_memory(struct page *page, const struct readings *readings) {
    uint64_t sum = 0;
    for (size_t i = 0; i < readings->server.worker_count; i++)
        sum += readings->server.workers[i].compression_memory;
    write_value(page, sum);
}

static void reloads(struct page *page, const struct readings *readings) {
    write_labelled(page, "result", "success", readings->reloads.succeeded);
    write_labelled(page, "result", "failure", readings->reloads.failed);
}

static void last_reload(struct page *page, const struct readings *readings) {
    write_value(page, !readings->reloads.last_failed);
}

static void dropped_log_lines(struct page *page, const struct readings *readings) {
    write_value(page, readings->dropped_log_lines);
}

static void dropped_records(struct page *page, const struct readings *readings) {
    write_value(page, readings->server.dropped_records);
}

static void draining(struct page *page, const struct readings *readings) {
    write_value(page, readings->draining);
}

static void start_time(struct page *page, const struct readings *readings) {
    write_value(page, (uint64_t)readings->started_at);
}

static void build_info(struct page *page, const struct readings *readings) {
    (void)readings;
    write_labelled(page, "version", WSPRESS_VERSION, 1);
}

/* Dashboards and alerts depend on these names and labels: add, but never rename. */
static const struct metric metrics[] = {
    {"connections_open", "gauge", "Client connections that are open now.",
     .of_route = open_connections},
    {"connections_total", "counter", "Client connections that came to the route.",
     .of_route = connections},
    {"connections_closed_total", "counter", "Client connections that have ended, by reason.",
     .of_route = closed_connections},
    {"connections_max", "gauge", "The most client connections that are served at a time.",
     .of_process = max_connections},
    {"worker_connections", "gauge", "Client connections that each worker has now.",
     .of_process = worker_connections},
    {"requests_total", "counter", "HTTP requests, WebSocket handshakes among them.",
     .of_route = requests},
    {"codec_agreements_total", "counter", "WebSockets opened, by the codec that a leg agreed on.",
     .of_route = agreements},
    {"messages_total", "counter", "Text and binary messages.", .of_route = messages},
    {"plain_bytes_total", "counter", "Bytes of messages, uncompressed.", .of_route = plain_bytes},
    {"wire_bytes_total", "counter", "Bytes on the sockets, with framing, HTTP and TLS.",
     .of_route = wire_bytes},
    {"compression_memory_bytes", "gauge", "Memory that encoders and decoders hold.",
     .of_process = compression_memory},
    {"reloads_total", "counter", "Reloads of the configuration, by result.", .of_process = reloads},
    {"last_reload_successful", "gauge", "0 if the last reload failed, or else 1.",
     .of_process = last_reload},
    {"log_lines_dropped_total", "counter", "Log lines lost because their reader was too slow.",
     .of_process = dropped_log_lines},
    {"records_dropped_total", "counter",
     "Records left out of the recording by a slow or full disk.", .of_process = dropped_records},
    {"draining", "gauge", "1 once the process is shutting down, or else 0.",
     .of_process = draining},
    {"start_time_seconds", "gauge", "When the process started, as Unix time.",
     .of_process = start_time},
    {"build_info", "gauge", "Always 1; the label is the version.", .of_process = build_info},
};

static void write_route(void *argument, const char *name, const struct tally *tally) {
    struct page *page = argument;
    page->route = name;
    page->metric->of_route(page, tally);
}

void exposition_write(const struct readings *readings, struct buffer *out) {
    for (const struct metric *metric = metrics; metric < metrics + COUNT_OF(metrics); metric++) {
        struct page page = {out, .metric = metric};
        buffer_print(out, "# HELP wspress_%s %s\n", metric->name, metric->help);
        buffer_print(out, "# TYPE wspress_%s %s\n", metric->name, metric->type);
        if (metric->of_route)
            metrics_each_route(readings->server.metrics, write_route, &page);
        else
            metric->of_process(&page, readings);
    }
}
