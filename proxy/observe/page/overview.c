#include "observe/page/overview.h"

#include "base/json.h"
#include "observe/recording/format.h"
#include "observe/recording/shared.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

/* More than anybody scrolls through, and a few milliseconds' work. The filter finds the rest. */
enum { LISTED_MAX = 1000 };

struct listing {
    struct census census; /* first, so that its callbacks find the listing */
    const char *filter;
    uint64_t selected;
    size_t share; /* of LISTED_MAX, for each worker */
    size_t room;  /* what is left of this worker's */
    uint64_t open;
    uint64_t matching;
    const char *separator;
    struct buffer *out;
};

static const char *boolean(bool value) {
    return value ? "true" : "false";
}

static void append_text(struct buffer *out, const char *name, const char *text) {
    buffer_print(out, ",\"%s\":", name);
    json_append_string(out, bytes_of(text));
}

/* Without an extension, payloads are plain as they come. */
static bool hides_plain_size(const struct connection_summary *connection) {
    return !connection->decoded && connection->legs[LEG_UPSTREAM].extensions[0] != '\0';
}

static void append_connection(struct buffer *out, const struct connection_summary *connection) {
    char address[IP_TEXT_SIZE];
    buffer_print(out, "{\"conn\":%" PRIu64 ",\"age\":%" PRIu64 ",\"messages\":%" PRIu64,
                 connection->conn, connection->age, connection->messages);
    append_text(out, "address", ip_address_text(connection->client, address));
    append_text(out, "route", connection->route);
    append_text(out, "path", connection->path);
    append_text(out, "mode", mode_name(connection->settings->policy.mode));
    buffer_print(out, ",\"tunnel\":%s,\"inspect\":%s", boolean(connection->tunnelled),
                 boolean(connection->settings->inspect));
    if (!hides_plain_size(connection))
        buffer_print(out, ",\"plain\":%" PRIu64, connection->plain_bytes);
    for (enum leg_name name = LEG_CLIENT; name < LEG_COUNT; name++) {
        const struct leg_summary *leg = &connection->legs[name];
        buffer_print(out, ",\"%s\":{\"wire\":%" PRIu64 ",\"tls\":%s", record_sender_name(name),
                     leg->wire_bytes, boolean(leg->tls));
        append_text(out, "extensions", leg->extensions);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "}");
}

static bool matches(const struct connection_summary *connection, const char *filter) {
    if (filter[0] == '\0')
        return true;
    if (filter[0] == '#') {
        char number[sizeof "#18446744073709551615"];
        (void)snprintf(number, sizeof number, "#%" PRIu64, connection->conn);
        return strcmp(number, filter) == 0;
    }
    char address[IP_TEXT_SIZE];
    return strcasestr(connection->path, filter) || strcasestr(connection->route, filter) ||
           strcasestr(connection->legs[LEG_CLIENT].extensions, filter) ||
           strcasestr(connection->legs[LEG_UPSTREAM].extensions, filter) ||
           strcasestr(ip_address_text(connection->client, address), filter);
}

static void next_worker(struct census *census) {
    struct listing *listing = (struct listing *)census;
    listing->room = listing->share;
}

static void count(struct census *census, const struct connection_summary *connection) {
    struct listing *listing = (struct listing *)census;
    bool matching = matches(connection, listing->filter);
    bool listed = matching && listing->room > 0;
    listing->open++;
    listing->matching += matching;
    listing->room -= listed;
    if (!listed && connection->conn != listing->selected)
        return;
    buffer_print(listing->out, "%s{\"listed\":%s,\"connection\":", listing->separator,
                 boolean(listed));
    append_connection(listing->out, connection);
    buffer_append_text(listing->out, "}");
    listing->separator = ",";
}

struct totals {
    uint64_t messages;
    uint64_t plain_bytes;
    uint64_t wire_bytes[LEG_COUNT];
    uint64_t tunnels;
};

static void add_route(void *owner, const char *name, const struct tally *sum) {
    (void)name;
    struct totals *totals = owner;
    totals->tunnels += counter_read(&sum->agreed[LEG_CLIENT][CODEC_TUNNELLED]);
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        const struct leg_tally *tally = &sum->legs[leg];
        totals->messages += counter_read(&tally->messages);
        totals->plain_bytes += counter_read(&tally->plain_bytes);
        totals->wire_bytes[leg] +=
            counter_read(&tally->wire_bytes_in) + counter_read(&tally->wire_bytes_out);
    }
}

static void append_totals(struct buffer *out, const struct metrics *metrics) {
    struct totals totals = {0};
    metrics_each_route(metrics, add_route, &totals);
    buffer_print(out,
                 "\"totals\":{\"clock\":%" PRIu64 ",\"messages\":%" PRIu64 ",\"plain\":%" PRIu64
                 ",\"client\":%" PRIu64 ",\"upstream\":%" PRIu64 ",\"tunnels\":%" PRIu64 "}",
                 recorder_clock(), totals.messages, totals.plain_bytes,
                 totals.wire_bytes[LEG_CLIENT], totals.wire_bytes[LEG_UPSTREAM], totals.tunnels);
}

void overview_write(const struct readings *readings, const char *filter, uint64_t selected,
                    struct buffer *out) {
    buffer_print(out, "{\"version\":\"" WSPRESS_VERSION "\",\"run\":\"%lld.%d\",\"draining\":%s,",
                 (long long)readings->started_at, (int)getpid(), boolean(readings->draining));
    append_totals(out, readings->server.metrics);
    struct listing listing = {
        .census = {.next_worker = next_worker, .count = count},
        .filter = filter,
        .selected = selected,
        .share = size_max(1, LISTED_MAX / readings->server.worker_count),
        .separator = "",
        .out = out,
    };
    buffer_append_text(out, ",\"rows\":[");
    const struct page_source *source = &readings->server.page;
    source->take_census(source->owner, &listing.census);
    buffer_print(out,
                 "],\"open\":%" PRIu64 ",\"matching\":%" PRIu64 ",\"unvisited\":%" PRIu64 "}\n",
                 listing.open, listing.matching, listing.census.unvisited);
}
