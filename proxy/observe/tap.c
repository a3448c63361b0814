#include "observe/tap.h"

#include "handshake/head.h"

#include <stdlib.h>
#include <time.h>

/* A message or control frame, and how much of it each sink wants. */
struct gathering {
    struct record record;
    size_t wanted[SINK_COUNT];
    size_t most_wanted;
};

struct direction {
    struct observer observer; /* first, so that its callbacks find the direction */
    struct tap *tap;
    enum leg_name from;
    bool in_message;
    struct gathering message;
    struct buffer content;
};

struct tap {
    struct sink *sinks[SINK_COUNT]; /* NULL for one that does not follow */
    uint64_t conn;
    const char *route;
    bool redacts;
    bool opened;
    uint64_t requested_at;
    struct buffer requests[LEG_COUNT];
    struct buffer responses[LEG_COUNT];
    struct direction directions[LEG_COUNT];
};

static uint64_t microseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static struct record stamped(const struct tap *tap, struct record record) {
    record.time = microseconds_now();
    record.conn = tap->conn;
    record.route = tap->route;
    return record;
}

static void tell_all(const struct tap *tap, struct record record) {
    record = stamped(tap, record);
    for (size_t i = 0; i < SINK_COUNT; i++) {
        if (tap->sinks[i])
            tap->sinks[i]->take(tap->sinks[i], &record);
    }
}

/* Messages */

static enum record_type type_of(enum opcode opcode) {
    static const enum record_type types[] = {
        [OPCODE_TEXT] = RECORD_TEXT, [OPCODE_BINARY] = RECORD_BINARY, [OPCODE_CLOSE] = RECORD_CLOSE,
        [OPCODE_PING] = RECORD_PING, [OPCODE_PONG] = RECORD_PONG,
    };
    return types[opcode];
}

static struct gathering begin(const struct direction *direction, enum opcode opcode) {
    const struct tap *tap = direction->tap;
    struct gathering gathering = {.record = {.type = type_of(opcode), .from = direction->from}};
    for (size_t i = 0; i < SINK_COUNT; i++) {
        struct sink *sink = tap->sinks[i];
        size_t wanted = sink ? sink->wants(sink, tap->conn, direction->from, gathering.record.type)
                             : SINK_PASSES;
        gathering.wanted[i] = wanted;
        if (wanted != SINK_PASSES)
            gathering.most_wanted = size_max(gathering.most_wanted, wanted);
    }
    return gathering;
}

static void measure(struct record *record, const struct sighting *sighting) {
    record->size += sighting->piece->data.length;
    record->wire_bytes[record->from] += sighting->bytes_in;
    record->wire_bytes[!record->from] += sighting->bytes_out;
    record->by_proxy = sighting->by_proxy;
}

static void deliver(const struct tap *tap, const struct gathering *gathering,
                    struct bytes content) {
    struct record record = stamped(tap, gathering->record);
    for (size_t i = 0; i < SINK_COUNT; i++) {
        if (gathering->wanted[i] == SINK_PASSES)
            continue;
        record.content =
            (struct bytes){content.data, size_min(content.length, gathering->wanted[i])};
        tap->sinks[i]->take(tap->sinks[i], &record);
    }
}

static void see(struct observer *observer, const struct sighting *sighting) {
    struct direction *direction = (struct direction *)observer;
    const struct piece *piece = sighting->piece;
    if (opcode_is_control(piece->opcode) || (!direction->in_message && piece_ends_message(piece))) {
        struct gathering whole = begin(direction, piece->opcode);
        measure(&whole.record, sighting);
        deliver(direction->tap, &whole, piece->data);
        return;
    }
    struct gathering *message = &direction->message;
    struct buffer *content = &direction->content;
    if (!direction->in_message)
        *message = begin(direction, piece->opcode);
    measure(&message->record, sighting);
    /* Without memory, the content is cut where that ran out. */
    struct bytes data = piece->data;
    if (!content->failed)
        buffer_append(content, bytes_take(&data, message->most_wanted - content->length));
    direction->in_message = !piece_ends_message(piece);
    if (!direction->in_message) {
        deliver(direction->tap, message, buffer_bytes(content));
        buffer_release(content);
    }
}

static void lose_sight(struct observer *observer, enum failure failure) {
    struct direction *direction = (struct direction *)observer;
    buffer_release(&direction->content);
    tell_all(direction->tap,
             (struct record){.type = RECORD_BLIND, .from = direction->from, .failure = failure});
}

struct observer *tap_observer(struct tap *tap, enum leg_name from) {
    return &tap->directions[from].observer;
}

/* The handshake */

static bool holds_credentials(struct bytes name) {
    return bytes_match(name, "Authorization") || bytes_match(name, "Proxy-Authorization") ||
           bytes_match(name, "Cookie") || bytes_match(name, "Set-Cookie");
}

static void keep_head(const struct tap *tap, struct bytes head, struct buffer *copy) {
    if (!tap->redacts) {
        buffer_append(copy, head);
        return;
    }
    buffer_append(copy, bytes_trim(bytes_take_until(&head, '\n')));
    for (struct field field; head_next_field(&head, &field);) {
        bool secret = holds_credentials(field.name);
        buffer_append(copy, BYTES("\r\n"));
        buffer_append(copy, secret ? field.name : field.line);
        buffer_append_text(copy, secret ? ": [redacted]" : "");
    }
    buffer_append(copy, BYTES("\r\n\r\n"));
}

void tap_keep_request(struct tap *tap, enum leg_name leg, struct bytes head) {
    keep_head(tap, head, &tap->requests[leg]);
}

void tap_keep_response(struct tap *tap, enum leg_name leg, struct bytes head) {
    keep_head(tap, head, &tap->responses[leg]);
}

static void release_heads(struct tap *tap) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        buffer_release(&tap->requests[leg]);
        buffer_release(&tap->responses[leg]);
    }
}

void tap_open(struct tap *tap, struct opening opening) {
    opening.requested_at = tap->requested_at;
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        opening.legs[leg].request = buffer_bytes(&tap->requests[leg]);
        opening.legs[leg].response = buffer_bytes(&tap->responses[leg]);
    }
    tap->opened = true;
    tell_all(tap, (struct record){.type = RECORD_OPEN, .from = LEG_CLIENT, .opening = &opening});
    release_heads(tap);
}

struct tap *tap_new(struct sink *const sinks[SINK_COUNT], uint64_t conn, const char *route,
                    const struct settings *settings) {
    struct tap *tap = NULL;
    for (size_t i = 0; i < SINK_COUNT; i++) {
        if (!sinks[i] || !sinks[i]->follows(sinks[i], route, settings))
            continue;
        if (!tap && !(tap = calloc(1, sizeof *tap)))
            return NULL;
        tap->sinks[i] = sinks[i];
    }
    if (!tap)
        return NULL;
    tap->conn = conn;
    tap->route = route;
    tap->redacts = !settings->show_credentials;
    tap->requested_at = microseconds_now();
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++)
        tap->directions[leg] = (struct direction){{see, lose_sight}, tap, .from = leg};
    return tap;
}

void tap_end(struct tap *tap, enum failure failure, enum leg_name cause, bool by_proxy) {
    if (!tap)
        return;
    if (tap->opened)
        tell_all(tap,
                 (struct record){
                     .type = RECORD_END, .from = cause, .by_proxy = by_proxy, .failure = failure});
    release_heads(tap);
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++)
        buffer_release(&tap->directions[leg].content);
    free(tap);
}
