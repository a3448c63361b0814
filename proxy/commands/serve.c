/* `wspress [OPTIONS] [UPSTREAM]`: runs the proxy. */
#include "commands/commands.h"
#include "net/server.h"

#include <signal.h>
#include <stdio.h>

static enum exit_status complain(struct buffer *error, enum exit_status status) {
    (void)fprintf(stderr, "wspress: %.*s\n", (int)error->length, (const char *)error->data);
    buffer_release(error);
    return status;
}

static void announce(const struct server *server, const struct config *config, struct log *log) {
    for (size_t i = 0; i < config->listener_count; i++)
        log_message(log, LEVEL_INFO, "listening on %s", server_address(server, i));
}

static enum exit_status serve(struct config *config) {
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);

    struct buffer error = {0};
    struct log *log = log_new();
    if (!log) {
        buffer_print(&error, "cannot start the log's thread");
        return complain(&error, EXIT_FAILED);
    }
    log_set_style(log, config->process.log_format, config->process.log_level);
    struct server *server = server_start(config, log, &error);
    if (server) {
        announce(server, config, log);
        sigwait(&stop_signals, &(int){0});
        server_stop(server);
    }
    log_free(log);
    return server ? EXIT_DONE : complain(&error, EXIT_FAILED);
}

/* Writes `text` to standard output, and releases it. */
static enum exit_status print(struct buffer *text) {
    bool whole = !text->failed && fwrite(text->data, 1, text->length, stdout) == text->length &&
                 fflush(stdout) == 0;
    if (!whole)
        perror("wspress: cannot write to standard output");
    buffer_release(text);
    return whole ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status print_help(void) {
    struct buffer help = {0};
    config_help(&help);
    return print(&help);
}

static enum exit_status check(const struct config *config, enum config_action action) {
    struct buffer text = {0};
    if (action == ACTION_PRINT)
        config_print(config, &text);
    else
        buffer_print(&text, "wspress: %s is ok\n",
                     config->file ? config->file : "the configuration");
    return print(&text);
}

enum exit_status command_serve(struct config_source source) {
    struct buffer error = {0};
    enum config_action action;
    struct config *config = config_load(source, &action, &error);
    if (action == ACTION_HELP)
        return print_help();
    if (action == ACTION_VERSION) {
        puts("wspress " WSPRESS_VERSION);
        return EXIT_DONE;
    }
    if (!config)
        return complain(&error, EXIT_USAGE);
    enum exit_status status = action == ACTION_RUN ? serve(config) : check(config, action);
    config_release(config);
    return status;
}
