#include "net/server.h"

#include "net/acceptor.h"
#include "net/event_memory.h"
#include "net/machine.h"
#include "net/port_set.h"
#include "observe/page/inspector.h"
#include "observe/recording/recorder.h"

#include <event2/thread.h>
#include <signal.h>
#include <stdlib.h>

struct server {
    struct commons commons;
    struct metrics *metrics;
    struct recorder *recorder;
    struct inspector *inspector;
    struct generation *generation;
    struct succession *succession; /* or NULL */
    struct port_set ports;
    struct worker **workers;
    struct worker_readings *readings; /* one for each worker */
    size_t worker_count;              /* that have started */
    struct acceptor *acceptor;
};

static void ignore_message(int severity, const char *message) {
    (void)severity, (void)message;
}

static void prepare_process(void) {
    (void)signal(SIGPIPE, SIG_IGN);
    machine_raise_descriptor_limit();
    event_memory_install();
    /* For libevent's few globals. The workers' loops take no locks. */
    evthread_use_pthreads();
    /* It would write to standard error from a worker. Its failures reach us as results. */
    event_set_log_callback(ignore_message);
}

/* Returns false. */
static bool fail(struct buffer *error) {
    if (error->length == 0)
        buffer_print(error, "out of memory, descriptors or threads");
    return false;
}

static void log_warning(void *log, const char *line) {
    log_message(log, LEVEL_WARN, "%s", line);
}

struct server *server_new(struct config *config, struct log *log, struct buffer *error) {
    prepare_process();
    struct server *server = calloc(1, sizeof *server);
    if (server) {
        int asked = config->process.workers;
        size_t worker_count = asked > 0 ? (size_t)asked : machine_usable_cpus();
        *server = (struct server){{log, worker_count, .headcount = HEADCOUNT_INITIALIZER,
                                   .loops = LOOP_GUARD_INITIALIZER},
                                  .metrics = metrics_new(worker_count)};
        server->recorder = recorder_new(log);
        server->inspector = inspector_new();
        server->commons.key_log = key_log_new(log);
        if (server->metrics && server->recorder && server->inspector && server->commons.key_log)
            server->generation = generation_new(config, NULL, server->metrics, error);
        if (server->generation)
            return server;
    }
    server_stop(server);
    fail(error);
    return NULL;
}

bool server_listen(struct server *server, struct succession *succession, struct buffer *error) {
    server->succession = succession;
    return port_set_open(&server->ports, server->generation->config, &(struct port_set){0},
                         succession, error) ||
           fail(error);
}

static bool start_workers(struct server *server) {
    size_t count = server->commons.worker_count;
    server->workers = calloc(count, sizeof(struct worker *));
    server->readings = calloc(count, sizeof *server->readings);
    if (!server->workers || !server->readings)
        return false;
    server->commons.sinks[SINK_RECORDER] = recorder_sink(server->recorder);
    server->commons.sinks[SINK_INSPECTOR] = inspector_sink(server->inspector);
    for (; server->worker_count < count; server->worker_count++) {
        server->workers[server->worker_count] =
            worker_start(&server->commons, server->worker_count);
        if (!server->workers[server->worker_count])
            return false;
    }
    server->acceptor = acceptor_new(server->workers, count);
    return server->acceptor != NULL;
}

static void adopt(struct server *server, struct generation *generation) {
    for (size_t i = 0; i < server->worker_count; i++)
        worker_adopt(server->workers[i], generation);
}

/* The workers go first, or one would route a new connection by what it takes for the newest. */
static bool serve(struct server *server, struct generation *generation,
                  const struct port_set *ports) {
    adopt(server, generation);
    if (!acceptor_serve(server->acceptor, generation, ports->ports)) {
        adopt(server, server->generation);
        return false;
    }
    for (size_t i = 0; i < generation->config->route_count; i++)
        metrics_publish(server->metrics, generation->routes[i].tallies);
    metrics_publish(server->metrics, generation->unrouted);
    generation_check_dates(generation, log_warning, server->commons.log);
    return true;
}

static bool prepare_files(struct server *server, const struct settings *process,
                          struct buffer *error) {
    return recorder_prepare(server->recorder, &process->record, error) &&
           key_log_prepare(server->commons.key_log, process->tls_keylog, error);
}

static void commit_files(struct server *server, const struct settings *process) {
    recorder_commit(server->recorder, &process->record);
    key_log_commit(server->commons.key_log);
}

static void cancel_files(struct server *server) {
    recorder_cancel(server->recorder);
    key_log_cancel(server->commons.key_log);
}

/* The files are made this late to belong to the user who will have to rotate them. */
bool server_serve(struct server *server, struct buffer *error) {
    const struct settings *process = &server->generation->config->process;
    if (!start_workers(server) || !prepare_files(server, process, error)) {
        cancel_files(server);
        return fail(error);
    }
    commit_files(server, process);
    return serve(server, server->generation, &server->ports) || fail(error);
}

void server_settle_ports(struct server *server) {
    for (size_t i = 0; i < server->ports.count; i++)
        port_begin_serving(&server->ports.ports[i]);
}

struct server *server_start(struct config *config, struct log *log, struct buffer *error) {
    struct server *server = server_new(config, log, error);
    if (server && server_listen(server, NULL, error) && server_serve(server, error))
        return server;
    server_stop(server);
    return NULL;
}

const struct config *server_config(const struct server *server) {
    return server->generation->config;
}

const char *server_address(const struct server *server, size_t listener) {
    return server->ports.ports[listener].name;
}

bool server_reload(struct server *server, struct config *config, struct buffer *error) {
    struct port_set ports = {0};
    struct generation *generation =
        generation_new(config, server->generation, server->metrics, error);
    if (!generation || !port_set_open(&ports, config, &server->ports, server->succession, error) ||
        !prepare_files(server, &config->process, error) || !serve(server, generation, &ports)) {
        cancel_files(server);
        port_set_close(&ports, &server->ports);
        generation_release(generation);
        return fail(error);
    }
    commit_files(server, &config->process);
    port_set_close(&server->ports, &ports);
    generation_release(server->generation);
    server->ports = ports;
    server->generation = generation;
    server_settle_ports(server);
    return true;
}

bool server_reopen_files(struct server *server, struct buffer *error) {
    return (recorder_reopen(server->recorder, error) &&
            key_log_reopen(server->commons.key_log, error)) ||
           fail(error);
}

void server_drain(struct server *server) {
    acceptor_serve(server->acceptor, NULL, NULL);
    port_set_close(&server->ports, NULL);
    for (size_t i = 0; i < server->worker_count; i++)
        worker_drain(server->workers[i], server_config(server)->process.drain_timeout);
}

size_t server_connection_count(const struct server *server) {
    return server->commons.admitted + server->commons.refusing;
}

static void take_census(void *owner, struct census *census) {
    const struct server *server = owner;
    for (size_t i = 0; i < server->worker_count; i++)
        worker_take_census(server->workers[i], census);
}

struct server_readings server_read(struct server *server) {
    for (size_t i = 0; i < server->worker_count; i++) {
        const struct worker *worker = server->workers[i];
        server->readings[i] =
            (struct worker_readings){worker->relay_count, pool_in_use(worker->pool)};
    }
    return (struct server_readings){
        server->metrics,
        server->readings,
        server->worker_count,
        acceptor_max_connections(server->acceptor),
        recorder_dropped(server->recorder),
        .page = {server_config(server), server->inspector, take_census, server},
    };
}

void server_stop(struct server *server) {
    if (!server)
        return;
    acceptor_free(server->acceptor);
    port_set_close(&server->ports, NULL);
    for (size_t i = 0; i < server->worker_count; i++)
        worker_stop(server->workers[i]);
    recorder_free(server->recorder);
    inspector_free(server->inspector);
    key_log_free(server->commons.key_log);
    generation_release(server->generation);
    metrics_free(server->metrics);
    free(server->workers);
    free(server->readings);
    free(server);
}
