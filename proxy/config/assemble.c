/* From sections as they were written to whole listeners and routes. */
#include "config/draft.h"

static bool sets(const struct draft_section *section, const char *name) {
    return assignments_find(&section->keys, name) != NULL;
}

static bool inherit(struct draft *draft, const struct draft_section *written,
                    const struct settings *top, struct section *section) {
    *section = (struct section){.name = written->name, .settings = *top, .kind = written->kind};
    /* A key is of no use with another certificate. */
    if (sets(written, "tls-cert"))
        section->settings.tls_key = (struct text_list){0};
    if (sets(written, "upstream-cert"))
        section->settings.upstream_key = NULL;
    return draft_apply(draft, &written->keys, &section->settings);
}

static bool add_sections(struct draft *draft, enum section_kind kind, const struct settings *top,
                         struct section *sections, size_t *count) {
    const struct draft_section *written;
    TAILQ_FOREACH (written, &draft->sections, link)
        if (written->kind == kind && !inherit(draft, written, top, &sections[(*count)++]))
            return false;
    return true;
}

/* A listener that sets any option of a route has a route of its own, which takes only its
 * requests. */
static void add_fallback_routes(const struct draft *draft, struct config *config) {
    for (size_t i = 0; i < config->listener_count; i++) {
        struct section *listener = &config->listeners[i];
        const struct draft_section *written =
            draft_find_section(draft, listener->kind, listener->name);
        if (listener->kind == SECTION_TOP || !assignments_have_scope(&written->keys, SCOPE_ROUTE))
            continue;
        struct section *route = &config->routes[config->route_count++];
        *route = *listener;
        route->settings.match.listeners = (struct text_list){1, &listener->name};
    }
}

static bool has_listen_section(const struct draft *draft) {
    const struct draft_section *section;
    TAILQ_FOREACH (section, &draft->sections, link)
        if (section->kind == SECTION_LISTEN)
            return true;
    return false;
}

bool draft_assemble(struct draft *draft, struct config *config) {
    struct settings *top = &config->process;
    if (!draft_apply_defaults(draft, top) || !draft_apply(draft, &draft->top.keys, top) ||
        !draft_apply(draft, &draft->variables, top) || !draft_apply(draft, &draft->flags, top))
        return false;
    config->file = draft->file ? arena_copy(draft->arena, bytes_of(draft->file)) : NULL;
    config->listeners = arena_take(draft->arena, draft->section_count + 1, sizeof(struct section));
    config->routes = arena_take(draft->arena, draft->section_count + 1, sizeof(struct section));
    if (!config->listeners || !config->routes)
        return false;

    struct section top_section = {.name = draft->top.name, .settings = *top, .kind = SECTION_TOP};
    if (!has_listen_section(draft) || draft_find(draft, &draft->top, "listen"))
        config->listeners[config->listener_count++] = top_section;
    if (!add_sections(draft, SECTION_LISTEN, top, config->listeners, &config->listener_count) ||
        !add_sections(draft, SECTION_ROUTE, top, config->routes, &config->route_count))
        return false;
    /* Of two routes that fit equally well the first wins, so the fallbacks come last. */
    add_fallback_routes(draft, config);
    if (draft_find(draft, &draft->top, "upstream"))
        config->routes[config->route_count++] = top_section;
    return true;
}
