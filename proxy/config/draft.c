#include "config/draft.h"

#include "config/spelling.h"
#include "config/value.h"

#include <stdarg.h>
#include <stdio.h>

/* Errors quote shortened values, so their text is never longer than this. */
enum { ERROR_MOST = 1024 };

void draft_start(struct draft *draft, struct arena *arena, struct buffer *error) {
    *draft = (struct draft){.arena = arena, .error = error, .action = ACTION_RUN};
    TAILQ_INIT(&draft->flags);
    TAILQ_INIT(&draft->variables);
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

bool draft_fail(struct draft *draft, const char *format, ...) {
    char text[ERROR_MOST];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    buffer_print(draft->error, "%s", text);
    return false;
}

static bool apply(struct draft *draft, const struct assignment *assignment,
                  struct settings *settings) {
    const struct option *option = assignment->option;
    struct buffer why = {0};
    struct parsing parsing = {.option = option, .arena = draft->arena, .why = &why};
    struct bytes value = bytes_trim(bytes_of(assignment->value));
    bool valid = option->type->parse(&parsing, value, (char *)settings + option->offset);
    if (!valid) {
        draft_fail(draft, "invalid %s ", assignment->spelling);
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
