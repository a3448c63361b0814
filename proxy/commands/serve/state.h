/* The service's state, and what the files of this folder ask of each other. All of it belongs to
 * the main thread, whose loop carries no traffic but the admin port's. */
#pragma once

#include "commands/serve/pid_file.h"
#include "commands/serve/service.h"
#include "net/port.h"
#include "net/server.h"
#include "observe/admin.h"

struct service {
    struct config_source source;
    struct config *first_config; /* for the options that no reload changes */
    struct event_base *base;
    int signals;
    struct event *signalled;
    struct event *drain_timer;
    bool told_to_stop;
    uint64_t drain_ends_at;
    uint64_t admin_waits_until;
    struct succession succession; /* with the stage */
    struct log *log;
    struct server *server;
    struct admin *admin; /* or NULL */
    struct port admin_port;
    struct pid_file pid_file;
    struct reloads reloads;
    time_t started_at;
};

/* start.c */

/* Takes every step up to serving. On failure, a process that it was to replace goes on. */
enum exit_status service_start(struct service *service, struct buffer *error);
/* Logs the routes and the listeners in force. */
void service_describe(const struct service *service);

/* reload.c */

void service_reload(struct service *service);
void service_reopen_files(struct service *service);
