/* From a configuration to a process that serves. */
#include "commands/serve/identity.h"
#include "commands/serve/notify.h"
#include "commands/serve/state.h"

#include <unistd.h>

/* An upstream's path is left out with its query, since either may hold a credential. */
static void describe_route(struct log *log, const struct section *route) {
    const struct upstream *upstream = &route->settings.upstream;
    log_message(log, LEVEL_INFO, "route %s: upstream %s%s, mode %s", route->name,
                upstream->original ? "original" : upstream->place.text,
                upstream->tls ? " over TLS" : "", mode_name(route->settings.policy.mode));
}

void service_describe(const struct service *service) {
    const struct config *config = server_config(service->server);
    bool inspects = false;
    for (size_t i = 0; i < config->route_count; i++) {
        describe_route(service->log, &config->routes[i]);
        inspects |= config->routes[i].settings.inspect;
    }
    if (inspects && !service->admin)
        log_message(
            service->log, LEVEL_WARN,
            "inspect shows nothing without the live page: set admin, such as to 127.0.0.1:8081");
    for (size_t i = 0; i < config->listener_count; i++)
        log_message(service->log, LEVEL_INFO, "listening on %s",
                    server_address(service->server, i));
}

static void announce(const struct service *service) {
    struct server_readings server = server_read(service->server);
    log_message(service->log, LEVEL_INFO,
                "wspress " WSPRESS_VERSION " started: pid %d, workers %zu, max-connections %zu",
                (int)getpid(), server.worker_count, server.max_connections);
    if (service->admin)
        log_message(service->log, LEVEL_INFO, "admin on %s", service->admin_port.name);
    service_describe(service);
    notify_ready();
}

static struct readings take_readings(void *argument) {
    const struct service *service = argument;
    return (struct readings){
        .server = server_read(service->server),
        .reloads = service->reloads,
        .dropped_log_lines = log_dropped_lines(service->log),
        .started_at = service->started_at,
        .draining = service->succession.stage == STAGE_DRAINING,
    };
}

static bool open_admin(struct service *service, const struct place *place, struct buffer *error) {
    struct port *port = &service->admin_port;
    if (place->kind == PLACE_NONE)
        return true;
    if (!port_claim(port, place, &service->succession, error))
        return false;
    service->admin = admin_new(service->base, take_readings, service);
    bool opened = service->admin != NULL;
    for (size_t i = 0; opened && i < port->count; i++)
        opened = admin_accept_on(service->admin, port->fds[i]);
    if (!opened)
        buffer_print(error, "out of memory");
    return opened;
}

static bool open_log(struct service *service, const struct settings *process,
                     struct buffer *error) {
    log_set_style(service->log, process->log_format, process->log_level);
    if (!process->log_file)
        return true;
    int fd = log_open_file(process->log_file, error);
    if (fd >= 0)
        log_set_file(service->log, fd);
    return fd >= 0;
}

enum exit_status service_start(struct service *service, struct buffer *error) {
    const struct settings *process = &service->first_config->process;
    struct identity identity;
    if (!identity_find(&identity, &process->user, error) ||
        !(service->server = server_new(service->first_config, service->log, error)))
        return EXIT_USAGE;

    service->succession.takeover = process->takeover;
    service->succession.user = identity.user;
    if (!open_log(service, process, error) ||
        !pid_file_open(&service->pid_file, process->pid_file, error) ||
        !server_listen(service->server, &service->succession, error) ||
        !open_admin(service, &process->admin, error) || !identity_assume(&identity, error) ||
        !server_serve(service->server, error))
        return EXIT_FAILED;

    /* Clients are being served by now, so this is no longer a reason to give up. */
    if (!pid_file_write(&service->pid_file, error) && !error->failed)
        log_message(service->log, LEVEL_ERROR, "%s", (const char *)error->data);
    buffer_release(error);
    service->succession.stage = STAGE_SERVING;
    port_begin_serving(&service->admin_port);
    server_settle_ports(service->server);
    announce(service);
    return EXIT_DONE;
}
