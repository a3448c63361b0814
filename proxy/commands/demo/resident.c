#include "commands/demo/resident.h"

#include "commands/upgrade.h"

#include <stdlib.h>

struct resident {
    struct endpoint endpoint; /* first, so that a handler can cast its argument */
    struct upgrade upgrade;
    enum upgrade_progress progress;
    struct buffer text; /* the request, and then why it was refused */
};

static void on_readable(struct wire *wire) {
    struct resident *resident = (struct resident *)wire;
    struct endpoint *endpoint = &resident->endpoint;
    struct bytes in = wire_read(wire);
    if (resident->progress == UPGRADE_PARTIAL) {
        resident->progress = upgrade_read_response(&resident->upgrade, &in, &resident->text);
        endpoint->reader.terms = resident->upgrade.terms;
    }
    bool failed = resident->progress == UPGRADE_FAILED;
    bool upgraded = !failed && resident->progress != UPGRADE_PARTIAL;
    for (struct piece ignored; upgraded && !endpoint->close_sent;) {
        if (endpoint_receive(endpoint, &in, &ignored) != READER_PIECE)
            break;
    }
    if (failed || endpoint->close_sent || wire->input_ended)
        endpoint_release(endpoint);
}

static void on_flushed(struct wire *wire) {
    if (wire->output == OUTPUT_BROKEN)
        endpoint_release(&((struct resident *)wire)->endpoint);
}

struct resident *resident_start(struct wire_shared *wires, struct pipe_shared *shared,
                                const struct entrance *entrance) {
    static const struct wire_handlers handlers = {on_readable, on_flushed};
    struct resident *resident = malloc(sizeof *resident);
    if (!resident)
        return NULL;
    *resident = (struct resident){.progress = UPGRADE_PARTIAL};
    struct upgrade_request wanted = {.host = entrance->host, .target = "/feed"};
    int fd = entrance_connect(entrance);
    if (fd < 0 ||
        !endpoint_open(&resident->endpoint, ENDPOINT_CLIENT, wires, shared, fd, &handlers) ||
        !upgrade_write_request(&resident->upgrade, &wanted, &resident->text)) {
        resident_free(resident);
        return NULL;
    }
    wire_write(&resident->endpoint.wire, buffer_bytes(&resident->text));
    buffer_release(&resident->text);
    return resident;
}

void resident_free(struct resident *resident) {
    if (!resident)
        return;
    endpoint_release(&resident->endpoint);
    upgrade_release(&resident->upgrade);
    buffer_release(&resident->text);
    free(resident);
}
