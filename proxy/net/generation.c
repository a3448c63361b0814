#include "net/generation.h"

#include <stdlib.h>

static bool prepare_listeners(struct generation *generation, struct buffer *error) {
    for (size_t i = 0; i < generation->config->listener_count; i++) {
        const struct section *section = &generation->config->listeners[i];
        struct listener *listener = &generation->listeners[i];
        *listener = (struct listener){&section->settings, .section = section};
        if (section->settings.tls_cert.count > 0 &&
            !(listener->tls = tls_context_for_listener(listener->settings, error)))
            return false;
    }
    return true;
}

static bool prepare_routes(struct generation *generation, struct metrics *metrics,
                           struct buffer *error) {
    for (size_t i = 0; i < generation->config->route_count; i++) {
        const struct section *section = &generation->config->routes[i];
        struct route *route = &generation->routes[i];
        *route = (struct route){&section->settings, .name = section->name};
        if (section->settings.upstream.tls &&
            !(route->tls = tls_context_for_upstream(route->settings, error)))
            return false;
        if (!(route->tallies = metrics_route(metrics, route->name)))
            return false;
    }
    generation->unrouted = metrics_route(metrics, NO_ROUTE);
    return generation->unrouted != NULL;
}

static bool load_dictionaries(struct generation *generation, const struct generation *earlier,
                              struct buffer *error) {
    for (size_t i = 0; i < generation->config->route_count; i++) {
        struct route *route = &generation->routes[i];
        if (!dictionary_store_load(&generation->dictionaries,
                                   earlier ? &earlier->dictionaries : NULL,
                                   route->settings->dictionary, &route->dictionaries, error))
            return false;
    }
    return true;
}

static void generation_free(struct generation *generation) {
    for (size_t i = 0; generation->listeners && i < generation->config->listener_count; i++)
        tls_context_free(generation->listeners[i].tls);
    for (size_t i = 0; generation->routes && i < generation->config->route_count; i++)
        tls_context_free(generation->routes[i].tls);
    dictionary_store_release(&generation->dictionaries);
    config_release(generation->config);
    free(generation->listeners);
    free(generation->routes);
    free(generation);
}

struct generation *generation_new(struct config *config, const struct generation *earlier,
                                  struct metrics *metrics, struct buffer *error) {
    struct generation *generation = malloc(sizeof *generation);
    if (generation) {
        *generation = (struct generation){
            .config = config_hold(config),
            .listeners = calloc(config->listener_count, sizeof(struct listener)),
            .routes = calloc(config->route_count, sizeof(struct route)),
            .holders = 1,
        };
        if (generation->listeners && generation->routes && prepare_listeners(generation, error) &&
            prepare_routes(generation, metrics, error) &&
            load_dictionaries(generation, earlier, error))
            return generation;
        generation_free(generation);
    }
    if (error->length == 0)
        buffer_print(error, "out of memory");
    return NULL;
}

struct generation *generation_hold(struct generation *generation) {
    generation->holders++;
    return generation;
}

void generation_release(struct generation *generation) {
    if (generation && --generation->holders == 0)
        generation_free(generation);
}

static void check_date(const struct tls_context *tls, void (*warn)(void *, const char *),
                       void *owner) {
    const char *file = tls ? tls_context_outdated_file(tls) : NULL;
    if (!file)
        return;
    struct buffer line = {0};
    buffer_print(&line, "the certificate in %s has expired, or is not valid yet", file);
    if (!line.failed)
        warn(owner, (const char *)line.data);
    buffer_release(&line);
}

void generation_check_dates(const struct generation *generation,
                            void (*warn)(void *owner, const char *line), void *owner) {
    for (size_t i = 0; i < generation->config->listener_count; i++)
        check_date(generation->listeners[i].tls, warn, owner);
    for (size_t i = 0; i < generation->config->route_count; i++)
        check_date(generation->routes[i].tls, warn, owner);
}

const struct route *generation_route(const struct generation *generation,
                                     const struct listener *listener, struct bytes host,
                                     struct bytes target, struct buffer *path) {
    const struct config *config = generation->config;
    const struct section *section = config_route(config, listener->section, host, target, path);
    return section ? &generation->routes[section - config->routes] : NULL;
}

const struct listener *generation_successor(const struct generation *generation,
                                            const struct listener *old) {
    for (size_t i = 0; i < generation->config->listener_count; i++) {
        const struct listener *listener = &generation->listeners[i];
        if (strcmp(listener->section->name, old->section->name) == 0 &&
            strcmp(listener->settings->listen.text, old->settings->listen.text) == 0)
            return listener;
    }
    return NULL;
}
