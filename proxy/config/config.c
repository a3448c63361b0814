#include "config/config.h"

#include "config/draft.h"

#include <stdlib.h>

static bool fill(struct config *config, struct draft *draft, struct config_source source) {
    if (!draft_read_flags(draft, source.arguments) || draft->action == ACTION_HELP ||
        draft->action == ACTION_VERSION)
        return false;
    return draft_read_variables(draft, source.environment) && draft_read_file(draft) &&
           draft_assemble(draft, config) && draft_check(draft, config) && !config->arena.failed;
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
    bool filled = fill(config, &draft, source);
    *action = draft.action;
    if (filled)
        return config;

    if (config->arena.failed)
        error->length = error_start;
    /* Printing also ends the text with a zero byte. */
    if (*action != ACTION_HELP && *action != ACTION_VERSION)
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
