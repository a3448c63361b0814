#include "config/config.h"

#include "config/draft.h"

#include <stdlib.h>

static bool assemble(struct draft *draft, struct config *config) {
    struct settings *process = &config->process;
    if (!draft_apply_defaults(draft, process) || !draft_apply(draft, &draft->variables, process) ||
        !draft_apply(draft, &draft->flags, process))
        return false;
    if (!process->upstream.place.text)
        return draft_fail(draft, "no upstream: name the server, as in wspress ws://127.0.0.1:9000");
    config->listeners = config->routes = arena_take(draft->arena, 1, sizeof(struct section));
    if (!config->routes)
        return false;
    config->listener_count = config->route_count = 1;
    *config->routes = (struct section){"default", *process};
    return true;
}

struct config *config_load(struct config_source source, enum config_action *action,
                           struct buffer *error) {
    struct config *config = calloc(1, sizeof *config);
    *action = ACTION_RUN;
    if (!config) {
        buffer_print(error, "out of memory");
        return NULL;
    }
    atomic_init(&config->holders, 1);

    struct draft draft;
    draft_start(&draft, &config->arena, error);
    size_t error_start = error->length;
    bool valid = draft_read_flags(&draft, source.arguments);
    *action = draft.action;
    bool wanted = draft.action != ACTION_HELP && draft.action != ACTION_VERSION;
    if (valid && wanted && draft_read_variables(&draft, source.environment) &&
        assemble(&draft, config) && !config->arena.failed)
        return config;

    if (config->arena.failed)
        error->length = error_start;
    /* Printing also ends the text with a zero byte. */
    buffer_print(error, "%s", config->arena.failed ? "out of memory" : "");
    config_release(config);
    return NULL;
}

struct config *config_hold(struct config *config) {
    atomic_fetch_add(&config->holders, 1);
    return config;
}

void config_release(struct config *config) {
    if (!config || atomic_fetch_sub(&config->holders, 1) > 1)
        return;
    arena_release(&config->arena);
    free(config);
}

const struct section *config_route(const struct config *config, const struct section *listener,
                                   struct bytes host, struct bytes target) {
    (void)listener, (void)host, (void)target;
    return config->routes;
}
