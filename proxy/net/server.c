#include "net/server.h"

#include "net/acceptor.h"
#include "net/machine.h"

#include <event2/thread.h>
#include <signal.h>
#include <stdlib.h>

struct server {
    struct commons commons;
    struct metrics *metrics;
    struct generation *generation;
    struct port *ports; /* one for each listener */
    struct worker **workers;
    size_t worker_count;
    struct acceptor *acceptor;
};

static void ignore_message(int severity, const char *message) {
    (void)severity, (void)message;
}

static void prepare_process(void) {
    (void)signal(SIGPIPE, SIG_IGN);
    machine_raise_descriptor_limit();
    /* For libevent's few globals. The workers' loops take no locks. */
    evthread_use_pthreads();
    /* It would write to standard error from a worker. Its failures reach us as results. */
    event_set_log_callback(ignore_message);
}

static bool open_ports(struct server *server, struct buffer *error) {
    const struct config *config = server->generation->config;
    server->ports = calloc(config->listener_count, sizeof *server->ports);
    for (size_t i = 0; server->ports && i < config->listener_count; i++) {
        if (!port_open(&server->ports[i], &config->listeners[i].settings.listen, error))
            return false;
    }
    return server->ports != NULL;
}

static bool start_workers(struct server *server) {
    size_t count = server->commons.worker_count;
    server->workers = calloc(count, sizeof(struct worker *));
    if (!server->workers)
        return false;
    for (; server->worker_count < count; server->worker_count++) {
        server->workers[server->worker_count] =
            worker_start(&server->commons, server->worker_count);
        if (!server->workers[server->worker_count])
            return false;
        worker_adopt(server->workers[server->worker_count], server->generation);
    }
    server->acceptor = acceptor_new(server->workers, count);
    return server->acceptor && acceptor_serve(server->acceptor, server->generation, server->ports);
}

struct server *server_start(struct config *config, struct log *log, struct buffer *error) {
    prepare_process();
    struct server *server = calloc(1, sizeof *server);
    if (server) {
        int asked = config->process.workers;
        size_t worker_count = asked > 0 ? (size_t)asked : machine_usable_cpus();
        *server = (struct server){{log, worker_count, .loops = LOOP_GUARD_INITIALIZER},
                                  .metrics = metrics_new(worker_count)};
        if (server->metrics)
            server->generation = generation_new(config, server->metrics, error);
        if (server->generation && open_ports(server, error) && start_workers(server))
            return server;
        server_stop(server);
    }
    if (error->length == 0)
        buffer_print(error, "cannot start: out of memory, descriptors or threads");
    return NULL;
}

const char *server_address(const struct server *server, size_t listener) {
    return server->ports[listener].name;
}

void server_stop(struct server *server) {
    acceptor_free(server->acceptor);
    for (size_t i = 0; server->ports && i < server->generation->config->listener_count; i++)
        port_close(&server->ports[i]);
    for (size_t i = 0; i < server->worker_count; i++)
        worker_stop(server->workers[i]);
    generation_release(server->generation);
    metrics_free(server->metrics);
    free(server->workers);
    free(server->ports);
    free(server);
}
