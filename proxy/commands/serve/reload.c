/* SIGHUP and SIGUSR1. */
#include "commands/serve/notify.h"
#include "commands/serve/state.h"

#include <sys/stat.h>
#include <unistd.h>

static bool differ(const char *a, const char *b) {
    return a && b ? strcmp(a, b) != 0 : a != b;
}

static void log_failure(struct log *log, const char *action, struct buffer *error) {
    struct bytes cause = error->length > 0 ? buffer_bytes(error) : BYTES("out of memory");
    log_message(log, LEVEL_ERROR, "%s failed: %.*s", action, (int)cause.length,
                (const char *)cause.data);
}

static void warn_of_fixed_options(const struct service *service, const struct settings *wanted) {
    const struct settings *first = &service->first_config->process;
    const struct {
        const char *name;
        bool changed;
    } options[] = {
        {"workers", first->workers != wanted->workers},
        {"admin", differ(first->admin.text, wanted->admin.text)},
        {"user", differ(first->user.name, wanted->user.name) ||
                     differ(first->user.group, wanted->user.group)},
        {"pid-file", differ(first->pid_file, wanted->pid_file)},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (options[i].changed)
            log_message(service->log, LEVEL_WARN, "the change of %s needs a restart",
                        options[i].name);
    }
}

static bool apply(struct service *service, struct config *config, struct buffer *error) {
    const struct settings *process = &config->process;
    /* A file that stays is not opened again: that may have needed privileges. */
    bool log_moves = differ(process->log_file, server_config(service->server)->process.log_file);
    int log_fd = log_moves ? log_open_file(process->log_file, error) : -1;
    if (log_moves && log_fd < 0)
        return false;
    if (!server_reload(service->server, config, error)) {
        if (log_moves)
            close(log_fd);
        return false;
    }
    if (log_moves)
        log_set_file(service->log, log_fd);
    log_set_style(service->log, process->log_format, process->log_level);
    warn_of_fixed_options(service, process);
    return true;
}

static struct config *load_again(const struct service *service, struct buffer *error) {
    const char *file = service->first_config->file;
    struct stat status;
    /* It would read as empty, or keep this thread waiting for a writer. */
    if (file && stat(file, &status) == 0 && S_ISFIFO(status.st_mode)) {
        buffer_print(error, "%s is a pipe, and cannot be read again", file);
        return NULL;
    }
    enum config_action action;
    return config_load(service->source, &action, error);
}

void service_reload(struct service *service) {
    notify_reloading();
    struct buffer error = {0};
    struct config *config = load_again(service, &error);
    service->reloads.last_failed = !config || !apply(service, config, &error);
    if (service->reloads.last_failed) {
        service->reloads.failed++;
        log_failure(service->log, "reload", &error);
    } else {
        service->reloads.succeeded++;
        service_describe(service);
        log_message(service->log, LEVEL_INFO, "reloaded");
    }
    config_release(config);
    buffer_release(&error);
    notify_ready();
}

static void reopen_log(struct service *service) {
    const char *path = server_config(service->server)->process.log_file;
    if (!path)
        return;
    struct buffer error = {0};
    int fd = log_open_file(path, &error);
    if (fd >= 0) {
        log_set_file(service->log, fd);
        log_message(service->log, LEVEL_INFO, "reopened the log");
    } else {
        log_failure(service->log, "reopening", &error);
    }
    buffer_release(&error);
}

void service_reopen_files(struct service *service) {
    reopen_log(service);
    struct buffer error = {0};
    if (!server_reopen_files(service->server, &error))
        log_failure(service->log, "reopening", &error);
    buffer_release(&error);
}
