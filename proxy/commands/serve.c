/* `wspress [OPTIONS] [UPSTREAM]`: runs the proxy, or checks its configuration. */
#include "commands/commands.h"
#include "commands/serve/preflight.h"
#include "commands/serve/service.h"

#include <stdio.h>

static enum exit_status complain(struct buffer *error, enum exit_status status) {
    (void)fprintf(stderr, "wspress: %.*s\n", (int)error->length, (const char *)error->data);
    buffer_release(error);
    return status;
}

static enum exit_status serve(struct config_source source, struct config *config) {
    struct buffer error = {0};
    enum exit_status status = service_run(source, config, &error);
    return status == EXIT_DONE ? status : complain(&error, status);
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

static enum exit_status check(struct config *config, enum config_action action) {
    struct buffer error = {0};
    if (!preflight_check(config, &error))
        return complain(&error, EXIT_USAGE);
    if (action == ACTION_PRINT && config->process.admin_token)
        preflight_warn("admin-token is a secret and is left out: add it to a copy that is to run");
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
    enum exit_status status = action == ACTION_RUN ? serve(source, config) : check(config, action);
    config_release(config);
    return status;
}
