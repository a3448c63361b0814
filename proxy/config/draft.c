#include "config/draft.h"

#include "config/spelling.h"
#include "config/text_file.h"
#include "config/value.h"

#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

/* Room for a long path and a sentence; what is longer is cut. */
enum { ERROR_MOST = 4096 };

void draft_start(struct draft *draft, struct arena *arena, struct buffer *error) {
    *draft = (struct draft){.arena = arena, .error = error, .action = ACTION_RUN};
    TAILQ_INIT(&draft->flags);
    TAILQ_INIT(&draft->variables);
    draft->top = (struct draft_section){.kind = SECTION_TOP, .name = "default"};
    TAILQ_INIT(&draft->top.keys);
    TAILQ_INIT(&draft->sections);
}

bool draft_add(struct draft *draft, struct assignments *list, struct assignment assignment) {
    struct assignment *copy = arena_take(draft->arena, 1, sizeof *copy);
    if (!copy || !assignment.value || !assignment.spelling)
        return false;
    *copy = assignment;
    TAILQ_INSERT_TAIL(list, copy, link);
    return true;
}

const struct assignment *assignments_find(const struct assignments *list, const char *name) {
    const struct assignment *assignment;
    const struct assignment *found = NULL;
    TAILQ_FOREACH (assignment, list, link)
        if (strcmp(assignment->option->name, name) == 0)
            found = assignment;
    return found;
}

bool assignments_have_scope(const struct assignments *list, enum scope scope) {
    const struct assignment *assignment;
    TAILQ_FOREACH (assignment, list, link)
        if (assignment->option->scope == scope)
            return true;
    return false;
}

const struct assignment *draft_find(const struct draft *draft, const struct draft_section *section,
                                    const char *name) {
    const struct assignment *found = NULL;
    if (section->kind != SECTION_TOP)
        found = assignments_find(&section->keys, name);
    const struct assignments *levels[] = {&draft->flags, &draft->variables, &draft->top.keys};
    for (size_t i = 0; !found && i < COUNT_OF(levels); i++)
        found = assignments_find(levels[i], name);
    return found;
}

const struct draft_section *draft_find_section(const struct draft *draft, enum section_kind kind,
                                               const char *name) {
    if (kind == SECTION_TOP)
        return &draft->top;
    const struct draft_section *section;
    TAILQ_FOREACH (section, &draft->sections, link)
        if (section->kind == kind && strcasecmp(section->name, name) == 0)
            return section;
    return NULL;
}

const char *section_keyword(enum section_kind kind) {
    static const char *const keywords[] = {
        [SECTION_TOP] = "wspress", [SECTION_LISTEN] = "listen", [SECTION_ROUTE] = "route"};
    return keywords[kind];
}

__attribute__((format(printf, 2, 0))) static void
append_error(struct draft *draft, const char *format, va_list arguments) {
    char text[ERROR_MOST];
    (void)vsnprintf(text, sizeof text, format, arguments);
    append_escaped(draft->error, bytes_of(text));
}

bool draft_fail(struct draft *draft, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_error(draft, format, arguments);
    va_end(arguments);
    return false;
}

bool draft_fail_at(struct draft *draft, unsigned line, const char *format, ...) {
    if (line > 0)
        draft_fail(draft, "%s:%u: ", draft->file, line);
    va_list arguments;
    va_start(arguments, format);
    append_error(draft, format, arguments);
    va_end(arguments);
    return false;
}

static bool apply(struct draft *draft, const struct assignment *assignment,
                  struct settings *settings) {
    const struct option *option = assignment->option;
    struct buffer why = {0};
    struct parsing parsing = {.option = option, .arena = draft->arena, .why = &why};
    if (assignment->line > 0)
        parsing.folder = draft->folder;
    struct bytes value = bytes_trim(bytes_of(assignment->value));
    bool valid = option->type->parse(&parsing, value, (char *)settings + option->offset);
    /* A flag or a variable can hold what the file that -T prints could not. */
    if (valid && !is_line_of_text(value))
        valid = refuse(&parsing, "one line of UTF-8");
    if (!valid) {
        bool secret = option->type == &token_type;
        draft_fail_at(draft, assignment->line, "invalid %s%s", assignment->spelling,
                      secret ? "" : " ");
        if (!secret)
            append_quoted(draft->error, value);
        buffer_append_text(draft->error, ": ");
        buffer_append(draft->error, buffer_bytes(&why));
    }
    buffer_release(&why);
    return valid;
}

bool draft_apply_defaults(struct draft *draft, struct settings *settings) {
    for (const struct option *option = options; option->name; option++) {
        struct assignment initial = {
            .option = option, .value = option->initial, .spelling = option->name};
        if (option->initial && !apply(draft, &initial, settings))
            return false;
    }
    return true;
}

bool draft_apply(struct draft *draft, const struct assignments *list, struct settings *settings) {
    const struct assignment *assignment;
    TAILQ_FOREACH (assignment, list, link)
        if (!apply(draft, assignment, settings))
            return false;
    return true;
}
