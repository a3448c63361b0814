/* The control loop: signals, and the drain. */
#include "commands/serve/notify.h"
#include "commands/serve/state.h"
#include "net/clock.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    /* Asking this often spares the workers a duty to report, and delays no exit noticeably. */
    DRAIN_POLL_MILLISECONDS = 10,
    /* For a probe that connected just before a successor took the admin port. */
    ADMIN_GRACE_MILLISECONDS = 250,
};

static void on_drain_timer(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct service *service = argument;
    uint64_t now = clock_now();
    size_t left = server_connection_count(service->server);
    bool answering = now < service->admin_waits_until && admin_is_busy(service->admin);
    if ((left > 0 || answering) && now < service->drain_ends_at) {
        timer_start_or_fire(service->drain_timer, DRAIN_POLL_MILLISECONDS);
        return;
    }
    if (left > 0)
        log_message(service->log, LEVEL_WARN, "drain-timeout is over; connections cut off: %zu",
                    left);
    event_base_loopbreak(service->base);
}

static void drain(struct service *service, const char *cause) {
    service->succession.stage = STAGE_DRAINING;
    service->drain_ends_at = clock_now() + server_config(service->server)->process.drain_timeout;
    notify_stopping();
    size_t open = server_connection_count(service->server);
    server_drain(service->server);
    log_message(service->log, LEVEL_INFO, "draining after %s; connections open: %zu", cause, open);
    timer_start_or_fire(service->drain_timer, 0);
}

static void on_replaced(void *argument) {
    struct service *service = argument;
    if (port_is_shared(&service->admin_port)) {
        admin_stop_accepting(service->admin);
        port_close(&service->admin_port);
        service->admin_waits_until = clock_now() + ADMIN_GRACE_MILLISECONDS;
    }
    if (service->succession.stage == STAGE_SERVING)
        drain(service, "a takeover");
}

static void stop(struct service *service, const char *signal_name) {
    if (service->told_to_stop) {
        log_message(service->log, LEVEL_INFO, "stopping at once after %s", signal_name);
        event_base_loopbreak(service->base);
    } else if (service->succession.stage == STAGE_SERVING) {
        drain(service, signal_name);
    }
    /* A script may well stop the old process after a takeover. That is not yet impatience. */
    service->told_to_stop = true;
}

static void on_signal(evutil_socket_t fd, short what, void *argument) {
    (void)what;
    struct service *service = argument;
    struct signalfd_siginfo info;
    if (read(fd, &info, sizeof info) != sizeof info)
        return;
    if (info.ssi_signo == SIGUSR1)
        service_reopen_files(service);
    else if (info.ssi_signo != SIGHUP)
        stop(service, info.ssi_signo == SIGINT ? "SIGINT" : "SIGTERM");
    else if (service->succession.stage == STAGE_SERVING)
        service_reload(service);
    else
        log_message(service->log, LEVEL_WARN, "not reloading, since the process is draining");
}

/* It must come before any thread, since they inherit the mask. Linux queues a blocked signal even
 * if it is ignored, and even for process 1. */
static int catch_signals(void) {
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM, SIGUSR1};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaddset(&signals, numbers[i]);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    /* A log file that reaches the limit on file sizes must not end the process. */
    (void)signal(SIGXFSZ, SIG_IGN);
    return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

static bool prepare(struct service *service) {
    service->signals = catch_signals();
    if (service->signals < 0 || !(service->base = event_base_new()))
        return false;
    service->succession = (struct succession){service->base, STAGE_STARTING,
                                              .replaced = on_replaced, .owner = service};
    service->signalled =
        event_new(service->base, service->signals, EV_READ | EV_PERSIST, on_signal, service);
    service->drain_timer = evtimer_new(service->base, on_drain_timer, service);
    service->log = log_new();
    return service->signalled && service->drain_timer && service->log &&
           event_add(service->signalled, NULL) == 0;
}

static void release(struct service *service) {
    admin_free(service->admin);
    port_close(&service->admin_port);
    server_stop(service->server);
    pid_file_close(&service->pid_file);
    if (service->succession.stage == STAGE_DRAINING)
        log_message(service->log, LEVEL_INFO, "stopped");
    if (service->log)
        log_free(service->log);
    if (service->drain_timer)
        event_free(service->drain_timer);
    if (service->signalled)
        event_free(service->signalled);
    if (service->base)
        event_base_free(service->base);
    if (service->signals >= 0)
        close(service->signals);
}

enum exit_status service_run(struct config_source source, struct config *config,
                             struct buffer *error) {
    struct service service = {source, config, .started_at = time(NULL)};
    enum exit_status status = EXIT_FAILED;
    if (prepare(&service))
        status = service_start(&service, error);
    else
        buffer_print(error, "out of memory, descriptors or threads");
    if (status == EXIT_DONE)
        event_base_dispatch(service.base);
    release(&service);
    return status;
}
