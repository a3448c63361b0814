/* The command line and the environment. */
#include "config/draft.h"
#include "config/spelling.h"
#include "config/value.h"

/* The flags that say what to do, and set no option. */
static const struct command_flag {
    const char *letter;
    const char *name;
    enum config_action action;
} command_flags[] = {
    {"-t", "check", ACTION_CHECK},
    {"-T", "print", ACTION_PRINT},
    {"-h", "help", ACTION_HELP},
    {"-V", "version", ACTION_VERSION},
};

/* One argument that starts with a dash. */
struct flag {
    struct bytes typed; /* up to any `=` */
    struct bytes name;  /* that without its two dashes; empty if it has only one */
    const char *value;  /* after the `=`, or NULL */
};

static struct flag split_flag(const char *argument) {
    size_t length = strcspn(argument, "=");
    struct flag flag = {.typed = {(const uint8_t *)argument, length}};
    flag.value = argument[length] ? argument + length + 1 : NULL;
    if (bytes_start_with(flag.typed, "--"))
        flag.name = (struct bytes){flag.typed.data + 2, length - 2};
    return flag;
}

static bool fail_unknown(struct draft *draft, struct flag flag) {
    struct suggestion suggestion = {.typed = flag.typed};
    while (bytes_start_with(suggestion.typed, "-"))
        bytes_take(&suggestion.typed, 1);
    for (const struct option *option = options; option->name; option++)
        if (option->scope != SCOPE_MATCH)
            suggestion_consider(&suggestion, option->name);
    for (size_t i = 0; i < COUNT_OF(command_flags); i++)
        suggestion_consider(&suggestion, command_flags[i].name);
    suggestion_consider(&suggestion, "config");
    draft_fail(draft, "unknown option ");
    append_quoted(draft->error, flag.typed);
    suggestion_append(&suggestion, "--", draft->error);
    return suggestion.best ? false : draft_fail(draft, " (--help lists them)");
}

/* Every form of UPSTREAM but one has a colon, and no word for on or off has. */
static bool looks_like_upstream(const char *argument) {
    return strchr(argument, ':') || bytes_match(bytes_of(argument), "original");
}

/* The flag's value, which may be the first of `rest`. NULL if it has none. */
static const char *take_value(struct flag flag, bool is_switch, char *const **rest) {
    if (flag.value)
        return flag.value;
    const char *next = **rest;
    if (is_switch && (!next || next[0] == '-' || looks_like_upstream(next)))
        return "on";
    if (!next || strncmp(next, "--", 2) == 0)
        return NULL;
    ++*rest;
    return next;
}

static bool read_command_flag(struct draft *draft, struct flag flag,
                              const struct command_flag *command) {
    if (flag.value)
        return draft_fail(draft, "--%s takes no value", command->name);
    /* Printing includes checking. */
    if (command->action != ACTION_CHECK || draft->action != ACTION_PRINT)
        draft->action = command->action;
    return true;
}

static bool read_config_flag(struct draft *draft, const char *file) {
    if (draft->file)
        return draft_fail(draft, "--config is given twice: expected one file");
    draft->file = file;
    return (file && *file) || draft_fail(draft, "--config needs a value: FILE");
}

static bool read_option_flag(struct draft *draft, struct flag flag, char *const **rest) {
    const struct option *option = option_find(flag.name);
    if (!option)
        return fail_unknown(draft, flag);
    if (option->scope == SCOPE_MATCH)
        return draft_fail(draft, "%s is no flag: it belongs in a file's [route NAME] section",
                          option->name);
    struct assignment assignment = {
        .option = option,
        .value = take_value(flag, option->type == &switch_type, rest),
        .spelling = arena_print(draft->arena, "--%s", option->name),
    };
    if (!assignment.value)
        return draft_fail(draft, "--%s needs a value: %s", option->name,
                          option_placeholder(option));
    return draft_add(draft, &draft->flags, assignment);
}

static bool read_flag(struct draft *draft, struct flag flag, char *const **rest) {
    for (size_t i = 0; i < COUNT_OF(command_flags); i++)
        if (bytes_equal(flag.typed, command_flags[i].letter) ||
            spelt_like(flag.name, command_flags[i].name))
            return read_command_flag(draft, flag, &command_flags[i]);
    if (bytes_equal(flag.typed, "-c") || spelt_like(flag.name, "config"))
        return read_config_flag(draft, take_value(flag, false, rest));
    return read_option_flag(draft, flag, rest);
}

static bool fail_second_upstream(struct draft *draft, const char *first, const char *second) {
    draft_fail(draft, "expected one upstream, but got ");
    append_quoted(draft->error, bytes_of(first));
    draft_fail(draft, " and ");
    append_quoted(draft->error, bytes_of(second));
    return false;
}

static bool add_positional(struct draft *draft, const char *upstream) {
    const struct assignment *flag = assignments_find(&draft->flags, "upstream");
    if (flag)
        return fail_second_upstream(draft, flag->value, upstream);
    struct assignment assignment = {
        .option = option_find(BYTES("upstream")), .value = upstream, .spelling = "upstream"};
    return draft_add(draft, &draft->flags, assignment);
}

bool draft_read_flags(struct draft *draft, char *const *arguments) {
    const char *upstream = NULL;
    for (bool flags_ended = false; *arguments;) {
        const char *argument = *arguments++;
        if (flags_ended || argument[0] != '-') {
            if (upstream)
                return fail_second_upstream(draft, upstream, argument);
            upstream = argument;
        } else if (strcmp(argument, "--") == 0) {
            flags_ended = true;
        } else if (!read_flag(draft, split_flag(argument), &arguments)) {
            return false;
        }
        if (draft->action == ACTION_HELP || draft->action == ACTION_VERSION)
            return true;
    }
    return !upstream || add_positional(draft, upstream);
}

/* Unknown names pass: Kubernetes sets WSPRESS_PORT and more for a service called wspress. */
bool draft_read_variables(struct draft *draft, char *const *environment) {
    for (; *environment; environment++) {
        struct bytes value = bytes_of(*environment);
        struct bytes variable = bytes_take_until(&value, '=');
        struct bytes name = variable;
        if (!bytes_equal(bytes_take(&name, strlen("WSPRESS_")), "WSPRESS_") ||
            bytes_trim(value).length == 0)
            continue;
        if (spelt_like(name, "config") && !draft->file)
            draft->file = (const char *)value.data;
        const struct option *option = option_find(name);
        if (!option || option->scope == SCOPE_MATCH)
            continue;
        struct assignment assignment = {.option = option,
                                        .value = (const char *)value.data,
                                        .spelling = arena_copy(draft->arena, variable)};
        if (!draft_add(draft, &draft->variables, assignment))
            return false;
    }
    return true;
}
