#include "commands/serve/preflight.h"

#include "commands/serve/identity.h"
#include "net/generation.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

void preflight_warn(const char *line) {
    (void)fprintf(stderr, "wspress: warning: %s\n", line);
}

static void on_warning(void *owner, const char *line) {
    (void)owner;
    preflight_warn(line);
}

static bool check_files_to_read(struct config *config, struct buffer *error) {
    struct metrics *metrics = metrics_new(1);
    struct generation *generation = metrics ? generation_new(config, NULL, metrics, error) : NULL;
    bool sound = generation != NULL;
    if (sound)
        generation_check_dates(generation, on_warning, NULL);
    else if (!metrics)
        buffer_print(error, "out of memory");
    generation_release(generation);
    metrics_free(metrics);
    return sound;
}

/* No error, since a service manager may make the folder only as it starts the process. */
static void check_folder_of(const char *option, const char *path) {
    const char *slash = path ? strrchr(path, '/') : NULL;
    if (!slash)
        return;
    struct buffer text = {0};
    buffer_print(&text, "%.*s/", (int)(slash - path), path);
    if (!text.failed && access((const char *)text.data, F_OK) != 0 && errno != EACCES) {
        buffer_clear(&text);
        buffer_print(&text, "%s %s: its folder does not exist", option, path);
        if (!text.failed)
            preflight_warn((const char *)text.data);
    }
    buffer_release(&text);
}

bool preflight_check(struct config *config, struct buffer *error) {
    const struct settings *process = &config->process;
    struct identity identity;
    if (!identity_find(&identity, &process->user, error) || !check_files_to_read(config, error))
        return false;
    check_folder_of("log-file", process->log_file);
    check_folder_of("pid-file", process->pid_file);
    check_folder_of("record", process->record.path);
    check_folder_of("tls-keylog", process->tls_keylog);
    return true;
}
