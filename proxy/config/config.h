/* One complete, checked configuration. It never changes, so any thread may hold and read it. */
#pragma once

#include "base/buffer.h"
#include "config/arena.h"
#include "config/settings.h"

#include <stdatomic.h>

enum section_kind { SECTION_TOP, SECTION_LISTEN, SECTION_ROUTE };

/* A listener or a route. Its settings are whole: what it does not set, it has inherited. */
struct section {
    const char *name; /* "default" for the one that [wspress] describes */
    struct settings settings;
    enum section_kind kind; /* the heading that describes it: [wspress], [listen] or [route] */
};

struct config {
    const char *file; /* as the user named it; NULL if there is none */
    struct settings process;
    struct section *listeners;
    size_t listener_count;
    struct section *routes;
    size_t route_count;
    atomic_size_t holders;
    struct arena arena; /* owns everything that the rest points to */
};

enum config_action { ACTION_RUN, ACTION_HELP, ACTION_VERSION, ACTION_CHECK, ACTION_PRINT };

/* Where a configuration comes from. Both lists end with NULL, and `arguments` has no program
 * name. They are not changed, so a reload can read them again. */
struct config_source {
    char *const *arguments;
    char *const *environment;
};

/* Reads `source`, and says in `action` what the user asked for. Returns the configuration, held
 * once. Returns NULL if the action needs none, or else with one line of text in `error`. */
struct config *config_load(struct config_source source, enum config_action *action,
                           struct buffer *error);

/* Returns `config`. The last release frees it. Any thread may call either. */
struct config *config_hold(struct config *config);
void config_release(struct config *config);

/* The route for a request that came to `listener`, or NULL if none matches.
 * `host` is the Host field's value and `target` the request target, both as they came.
 * The closest host decides, then the longest path, then whether the route names the listener.
 * `path` is scratch space, and has failed if that was for want of memory. */
const struct section *config_route(const struct config *config, const struct section *listener,
                                   struct bytes host, struct bytes target, struct buffer *path);

/* Appends every setting in force, as a file that loads to the same from any folder. */
void config_print(const struct config *config, struct buffer *out);

/* Appends the text of --help. */
void config_help(struct buffer *out);
