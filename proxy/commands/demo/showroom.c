#include "commands/demo/showroom.h"

#include "observe/admin.h"

/* Next to the proxy's own usual port. */
enum { USUAL_PORT = 8081 };

static struct readings take_readings(void *argument) {
    const struct showroom *showroom = argument;
    return (struct readings){
        .server = server_read(showroom->proxy),
        .dropped_log_lines = log_dropped_lines(showroom->log),
        .started_at = showroom->started_at,
    };
}

static bool open_usual_port(struct port *port, struct place place) {
    if (strcmp(place.text, "127.0.0.1:0") != 0)
        return false;
    place.port = USUAL_PORT;
    ip_address_set_port(&place.ip, USUAL_PORT);
    struct buffer ignored = {0};
    bool opened = port_open(port, &place, &ignored);
    buffer_release(&ignored);
    return opened;
}

bool showroom_open(struct showroom *showroom, struct event_base *base, struct server *proxy,
                   struct log *log, struct buffer *error) {
    *showroom = (struct showroom){proxy, log, .started_at = time(NULL)};
    const struct place *place = &server_config(proxy)->process.admin;
    struct port *port = &showroom->port;
    if (place->kind == PLACE_NONE)
        return true;
    if (!open_usual_port(port, *place) && !port_open(port, place, error))
        return false;
    showroom->admin = admin_new(base, take_readings, showroom);
    bool opened = showroom->admin != NULL;
    for (size_t i = 0; opened && i < port->count; i++)
        opened = admin_accept_on(showroom->admin, port->fds[i]);
    if (!opened)
        buffer_print(error, "out of memory");
    return opened;
}

void showroom_close(struct showroom *showroom) {
    admin_free(showroom->admin);
    port_close(&showroom->port);
    *showroom = (struct showroom){0};
}
