/* A configuration made ready for traffic: with its certificates and dictionaries loaded, and its
 * routes' tallies. A reload makes a new one, and a relay holds the one that it was routed by.
 * It never changes. */
#pragma once

#include "config/config.h"
#include "net/dictionary_store.h"
#include "net/tls/context.h"
#include "observe/metrics.h"

struct listener {
    const struct settings *settings;
    const struct section *section;
    struct tls_context *tls; /* or NULL */
};

struct route {
    const struct settings *settings;
    const char *name;
    struct tls_context *tls; /* toward the upstream; or NULL */
    struct tally *tallies;   /* one for each worker */
    struct dictionary_list dictionaries;
};

struct generation {
    struct config *config;
    struct listener *listeners; /* in the order of the configuration's */
    struct route *routes;
    struct tally *unrouted;
    struct dictionary_store dictionaries;
    atomic_size_t holders;
};

/* Returns it held once, or NULL with a line in `error`. It holds `config` itself.
 * `earlier` is the generation that it is to replace, or NULL. */
struct generation *generation_new(struct config *config, const struct generation *earlier,
                                  struct metrics *metrics, struct buffer *error);

/* Returns `generation`. The last release frees it, and NULL is ignored. Any thread may call. */
struct generation *generation_hold(struct generation *generation);
void generation_release(struct generation *generation);

/* Calls `warn` with a line for each listener or route whose certificate is out of date. */
void generation_check_dates(const struct generation *generation,
                            void (*warn)(void *owner, const char *line), void *owner);

/* The route for a request, as config_route finds it, or NULL. */
const struct route *generation_route(const struct generation *generation,
                                     const struct listener *listener, struct bytes host,
                                     struct bytes target, struct buffer *path);

/* The listener that has taken the place of another generation's, or NULL. */
const struct listener *generation_successor(const struct generation *generation,
                                            const struct listener *old);
