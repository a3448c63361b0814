/* A configuration as a file. */
#include "config/draft.h"
#include "config/quoting.h"
#include "config/value.h"

static void print_key(const struct option *option, const struct settings *settings,
                      struct buffer *out) {
    struct buffer value = {0};
    option->type->print(option, (const char *)settings + option->offset, &value);
    if (value.length > 0) {
        buffer_print(out, "%s = ", option->name);
        quote_value(buffer_bytes(&value), out);
        buffer_print(out, "\n");
    }
    out->failed |= value.failed;
    buffer_release(&value);
}

static void print_scope(enum scope scope, const struct settings *settings, struct buffer *out) {
    for (const struct option *option = options; option->name; option++)
        if (option->scope == scope)
            print_key(option, settings, out);
}

static void print_heading(const struct section *section, struct buffer *out) {
    buffer_print(out, "\n[%s %s]\n", section_keyword(section->kind), section->name);
}

static bool has_fallback_route(const struct config *config, const struct section *listener) {
    for (size_t i = 0; i < config->route_count; i++)
        if (config->routes[i].kind == SECTION_LISTEN &&
            strcmp(config->routes[i].name, listener->name) == 0)
            return true;
    return false;
}

static void print_top(const struct config *config, struct buffer *out) {
    struct settings top = config->process;
    /* To name the address would be to open it. */
    if (config->listeners[0].kind != SECTION_TOP)
        top.listen = (struct place){0};
    buffer_print(out, "[%s]\n", section_keyword(SECTION_TOP));
    for (const struct option *option = options; option->name; option++)
        if (option->scope != SCOPE_MATCH)
            print_key(option, &top, out);
}

void config_print(const struct config *config, struct buffer *out) {
    print_top(config, out);
    for (size_t i = 0; i < config->listener_count; i++) {
        const struct section *listener = &config->listeners[i];
        if (listener->kind != SECTION_LISTEN)
            continue;
        print_heading(listener, out);
        print_scope(SCOPE_LISTENER, &listener->settings, out);
        if (has_fallback_route(config, listener))
            print_scope(SCOPE_ROUTE, &listener->settings, out);
    }
    for (size_t i = 0; i < config->route_count; i++) {
        const struct section *route = &config->routes[i];
        if (route->kind != SECTION_ROUTE)
            continue;
        print_heading(route, out);
        print_scope(SCOPE_MATCH, &route->settings, out);
        print_scope(SCOPE_ROUTE, &route->settings, out);
    }
}
