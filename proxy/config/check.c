/* What can be wrong with a configuration whose every value is valid. */
#include "config/draft.h"
#include "config/recording.h"
#include "config/route.h"

#include <strings.h>

static const struct draft_section *written(const struct draft *draft,
                                           const struct section *section) {
    return draft_find_section(draft, section->kind, section->name);
}

/* Where the section gets this option from, or else where its heading is. */
static unsigned line_of(const struct draft *draft, const struct section *section,
                        const char *option) {
    const struct assignment *assignment = draft_find(draft, written(draft, section), option);
    return assignment && assignment->line > 0 ? assignment->line : written(draft, section)->line;
}

static bool fail_without(struct draft *draft, const struct section *section, const char *option,
                         const char *needed) {
    draft_fail_at(draft, line_of(draft, section, option), "%s needs %s", option, needed);
    if (section->kind != SECTION_TOP)
        draft_fail(draft, " in [%s %s]", section_keyword(section->kind), section->name);
    return false;
}

static bool fail_name_taken(struct draft *draft, const struct section *section,
                            const struct section *owner, const char *noun) {
    return draft_fail_at(draft, written(draft, section)->line,
                         "[%s %s] needs another name: the %s that %s describes has this one",
                         section_keyword(section->kind), section->name, noun,
                         owner->kind == SECTION_TOP ? "[wspress]" : "a [listen] section");
}

/* Logs and metrics tell listeners, and routes, apart by name alone. */
static bool check_names(struct draft *draft, const struct section *sections, size_t count,
                        const char *noun) {
    for (const struct section *a = sections; a < sections + count; a++)
        for (const struct section *b = sections; b < sections + count; b++)
            if (a->kind > b->kind && strcasecmp(a->name, b->name) == 0)
                return fail_name_taken(draft, a, b, noun);
    return true;
}

static bool covers(const struct place *wide, const struct place *narrow) {
    if (wide->kind != PLACE_IP || wide->ip.any.sa_family != narrow->ip.any.sa_family)
        return wide->kind == PLACE_EVERYWHERE;
    return strcmp(wide->host, "0.0.0.0") == 0 || strcmp(wide->host, "::") == 0;
}

static bool places_overlap(const struct place *a, const struct place *b) {
    if (a->kind == PLACE_UNIX && b->kind == PLACE_UNIX)
        return strcmp(a->host, b->host) == 0;
    return a->port != 0 && a->port == b->port &&
           (strcmp(a->host, b->host) == 0 || covers(a, b) || covers(b, a));
}

static bool check_address(struct draft *draft, const struct config *config,
                          const struct section *listener) {
    const struct draft_section *section = written(draft, listener);
    if (listener->kind == SECTION_LISTEN && !assignments_find(&section->keys, "listen"))
        return draft_fail_at(draft, section->line, "[listen %s] needs an address: listen = ADDRESS",
                             listener->name);
    const struct place *place = &listener->settings.listen;
    for (const struct section *other = config->listeners; other < listener; other++)
        if (places_overlap(place, &other->settings.listen))
            return draft_fail_at(draft, line_of(draft, listener, "listen"),
                                 "listen %s is taken: listener \"%s\" is on %s", place->text,
                                 other->name, other->settings.listen.text);
    if (places_overlap(place, &config->process.admin))
        return draft_fail_at(draft, line_of(draft, listener, "admin"),
                             "admin %s is taken: listener \"%s\" is on %s",
                             config->process.admin.text, listener->name, place->text);
    return true;
}

static bool check_listener_tls(struct draft *draft, const struct section *listener) {
    const struct settings *settings = &listener->settings;
    if (settings->tls_key.count > 0 && settings->tls_cert.count == 0)
        return fail_without(draft, listener, "tls-key", "tls-cert");
    if (settings->tls_key.count > 0 && settings->tls_key.count != settings->tls_cert.count)
        return fail_without(draft, listener, "tls-key", "as many files as tls-cert has");
    if (settings->tls_client_ca && settings->tls_cert.count == 0)
        return fail_without(draft, listener, "tls-client-ca", "tls-cert");
    return true;
}

static bool check_has_route(struct draft *draft, const struct config *config,
                            const struct section *listener) {
    for (size_t i = 0; i < config->route_count; i++)
        if (route_serves(&config->routes[i], listener))
            return true;
    return draft_fail_at(draft, line_of(draft, listener, "listen"),
                         "listener \"%s\" has no upstream, and no route matches it",
                         listener->name);
}

static bool has_section(const struct section *sections, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(sections[i].name, name) == 0)
            return true;
    return false;
}

static bool check_match(struct draft *draft, const struct config *config,
                        const struct section *route) {
    const struct text_list *names = &route->settings.match.listeners;
    for (size_t i = 0; i < names->count; i++)
        if (!has_section(config->listeners, config->listener_count, names->items[i]))
            return draft_fail_at(draft, line_of(draft, route, "match-listener"),
                                 "invalid match-listener \"%s\": expected the name of a listener",
                                 names->items[i]);
    for (const struct section *other = config->routes; other < route; other++)
        if (routes_tie(route, other))
            return draft_fail_at(draft, written(draft, route)->line,
                                 "[route %s] matches the same requests as [route %s]: "
                                 "tell them apart with match-host or match-path",
                                 route->name, other->name);
    return true;
}

/* Whoever takes `host` for a condition would silently get a route that takes every request. */
static bool check_host_is_meant(struct draft *draft, const struct section *route) {
    const struct draft_section *section = written(draft, route);
    const struct assignment *host = assignments_find(&section->keys, "host");
    if (!host || route->settings.host.choice != HOST_LITERAL ||
        assignments_have_scope(&section->keys, SCOPE_MATCH))
        return true;
    return draft_fail_at(draft, host->line,
                         "\"host\" rewrites the Host header (did you mean \"match-host\"?); "
                         "to rewrite it in every request, add match-host = *");
}

static bool check_dictionary(struct draft *draft, const struct section *route) {
    const struct settings *settings = &route->settings;
    const struct codec_list *offered = &settings->policy.upstream_codecs;
    bool asks_for_all = offered->count == CODEC_KIND_COUNT - 1;
    if (settings->dictionary.count > DICTIONARIES_MAX)
        return draft_fail_at(draft, line_of(draft, route, "dictionary"),
                             "dictionary takes at most %d files", DICTIONARIES_MAX);
    if (settings->dictionary.count == 0 && codec_list_has(offered, CODEC_SHARED_BROTLI) &&
        !asks_for_all)
        return fail_without(draft, route, "upstream-codecs", "a dictionary for shared-brotli");
    return true;
}

static bool check_route(struct draft *draft, const struct config *config,
                        const struct section *route) {
    if (!draft_find(draft, written(draft, route), "upstream"))
        return draft_fail_at(draft, written(draft, route)->line, "[%s %s] has no upstream%s",
                             section_keyword(route->kind), route->name,
                             route->kind == SECTION_LISTEN
                                 ? " for its route options; [route] sections do not inherit them"
                                 : ", and [wspress] has none to inherit");
    if (route->settings.upstream_key && !route->settings.upstream_cert)
        return fail_without(draft, route, "upstream-key", "upstream-cert");
    if (!check_dictionary(draft, route))
        return false;
    return route->kind != SECTION_ROUTE ||
           (check_host_is_meant(draft, route) && check_match(draft, config, route));
}

static bool check_recording(struct draft *draft, const struct config *config) {
    const struct record_settings *record = &config->process.record;
    if (record->path && record_format_of(record) == FORMAT_AUTO)
        return draft_fail_at(draft, draft_find(draft, &draft->top, "record")->line,
                             "record %s has no known extension: end it with .jsonl, .har or "
                             ".pcapng, or set record-format",
                             record->path);
    const char *log_file = config->process.log_file;
    if (record->path && log_file && strcmp(record->path, log_file) == 0)
        return draft_fail_at(draft, draft_find(draft, &draft->top, "record")->line,
                             "record and log-file are both %s: send one of them elsewhere",
                             log_file);
    for (size_t i = 0; i < record->routes.count; i++)
        if (!has_section(config->routes, config->route_count, record->routes.items[i]))
            return draft_fail_at(draft, draft_find(draft, &draft->top, "record-routes")->line,
                                 "invalid record-routes \"%s\": expected the name of a route",
                                 record->routes.items[i]);
    return true;
}

bool draft_check(struct draft *draft, const struct config *config) {
    if (config->route_count == 0 && draft->file)
        return draft_fail(draft,
                          "%s: no upstream: name the server, as in upstream = "
                          "ws://127.0.0.1:9000",
                          draft->file);
    if (config->route_count == 0)
        return draft_fail(draft, "no upstream: name the server, as in wspress ws://127.0.0.1:9000");
    for (size_t i = 0; i < config->route_count; i++)
        if (!check_route(draft, config, &config->routes[i]))
            return false;
    for (size_t i = 0; i < config->listener_count; i++) {
        const struct section *listener = &config->listeners[i];
        if (!check_address(draft, config, listener) || !check_listener_tls(draft, listener) ||
            !check_has_route(draft, config, listener))
            return false;
    }
    return check_recording(draft, config) &&
           check_names(draft, config->listeners, config->listener_count, "listener") &&
           check_names(draft, config->routes, config->route_count, "route");
}
