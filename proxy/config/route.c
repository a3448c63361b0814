#include "config/route.h"

#include "config/target.h"

#include <strings.h>

/* How closely a route fits a request. Each member counts only where those before it are equal. */
struct fit {
    size_t host;
    size_t path;
    bool listener;
};

/* A wildcard's fit is its length, which lies between the last two. */
#define HOST_UNFIT ((size_t)0)
#define HOST_ANY ((size_t)1)
#define HOST_EXACT SIZE_MAX

static bool list_has(const struct text_list *list, const char *text) {
    for (size_t i = 0; i < list->count; i++)
        if (strcasecmp(list->items[i], text) == 0)
            return true;
    return false;
}

static bool lists_tie(const struct text_list *a, const struct text_list *b) {
    for (size_t i = 0; i < a->count; i++)
        if (list_has(b, a->items[i]))
            return true;
    return a->count == 0 && b->count == 0;
}

bool route_serves(const struct section *route, const struct section *listener) {
    const struct text_list *names = &route->settings.match.listeners;
    return names->count == 0 || list_has(names, listener->name);
}

bool routes_tie(const struct section *a, const struct section *b) {
    const struct route_match *first = &a->settings.match;
    const struct route_match *second = &b->settings.match;
    return strcmp(first->path, second->path) == 0 && lists_tie(&first->hosts, &second->hosts) &&
           lists_tie(&first->listeners, &second->listeners);
}

static size_t pattern_fit(const char *pattern, struct bytes host) {
    if (pattern[0] != '*')
        return bytes_match(host, pattern) ? HOST_EXACT : HOST_UNFIT;
    size_t suffix_length = strlen(pattern + 1);
    if (host.length <= suffix_length)
        return HOST_UNFIT;
    bytes_take(&host, host.length - suffix_length);
    return bytes_match(host, pattern + 1) ? suffix_length : HOST_UNFIT;
}

static size_t host_fit(const struct text_list *patterns, struct bytes host) {
    size_t best = patterns->count == 0 ? HOST_ANY : HOST_UNFIT;
    for (size_t i = 0; i < patterns->count; i++)
        best = size_max(best, pattern_fit(patterns->items[i], host));
    return best;
}

static bool is_closer(struct fit a, struct fit b) {
    if (a.host != b.host)
        return a.host > b.host;
    return a.path != b.path ? a.path > b.path : a.listener && !b.listener;
}

static const struct section *closest_route(const struct config *config,
                                           const struct section *listener, struct bytes host,
                                           struct bytes path) {
    const struct section *best = NULL;
    struct fit best_fit = {0};
    for (size_t i = 0; i < config->route_count; i++) {
        const struct section *route = &config->routes[i];
        const struct route_match *match = &route->settings.match;
        if (!route_serves(route, listener) || !bytes_start_with(path, match->path))
            continue;
        struct fit fit = {host_fit(&match->hosts, host), strlen(match->path),
                          match->listeners.count > 0};
        if (fit.host != HOST_UNFIT && is_closer(fit, best_fit)) {
            best = route;
            best_fit = fit;
        }
    }
    return best;
}

const struct section *config_route(const struct config *config, const struct section *listener,
                                   struct bytes host, struct bytes target, struct buffer *path) {
    host = bare_host(target_take_authority(&target, bytes_trim(host)));
    target_path(target, path);
    return path->failed ? NULL : closest_route(config, listener, host, buffer_bytes(path));
}
