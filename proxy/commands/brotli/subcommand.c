#include "commands/brotli/subcommand.h"

#include "commands/arguments.h"
#include "commands/output.h"

#include <stdlib.h>

static bool parse_file(struct parsing *parsing, struct bytes text, void *field) {
    const char **name = field;
    if (text.length == 0)
        return refuse(parsing, "a file's name");
    *name = arena_copy(parsing->arena, text);
    return *name != NULL;
}

static bool parse_files(struct parsing *parsing, struct bytes text, void *field) {
    struct text_list *list = field;
    const char **items = arena_take(parsing->arena, list->count + 1, sizeof *items);
    if (!items || !parse_file(parsing, text, &items[list->count]))
        return false;
    for (size_t i = 0; i < list->count; i++)
        items[i] = list->items[i];
    *list = (struct text_list){list->count + 1, items};
    return true;
}

const struct value_type file_type = {"FILE", sizeof(const char *), parse_file, NULL};
const struct value_type files_type = {"FILE", sizeof(struct text_list), parse_files, NULL};

/* `variable` is where the value comes from, or NULL. */
static bool set_flag(struct job *job, const struct option *flag, const char *variable,
                     const char *value, void *order) {
    struct buffer why = {0};
    struct parsing parsing = {flag, &job->arena, .why = &why};
    bool valid = flag->type->parse(&parsing, bytes_of(value), (char *)order + flag->offset);
    if (!valid) {
        buffer_print(&job->error, "%s%s: ", variable ? "" : "--", variable ? variable : flag->name);
        buffer_append(&job->error, buffer_bytes(&why));
        job->error.failed |= why.failed || job->arena.failed;
    }
    buffer_release(&why);
    return valid;
}

static bool preset_flag(struct job *job, const struct option *flag, void *order) {
    const char *value = flag->variable ? getenv(flag->variable) : NULL;
    if (!value || !*value)
        return !flag->initial || set_flag(job, flag, NULL, flag->initial, order);
    job->is_misused = !set_flag(job, flag, flag->variable, value, order);
    return !job->is_misused;
}

static bool is_letter(const struct argument *argument, const struct option *flag) {
    return argument->text[1] == flag->letter && argument->suggestion.typed.length == 1;
}

static bool read_flag(struct job *job, const struct option *flag, struct argument *argument,
                      struct arguments *rest, void *order) {
    while (flag->name && !is_letter(argument, flag) && !argument_is(argument, flag->name))
        flag++;
    if (!flag->name) {
        arguments_refuse(rest, argument, &job->error);
        return false;
    }
    const char *value = flag->type == &switch_type && !argument->value
                            ? "on"
                            : arguments_take_value(rest, argument, flag->name, &job->error);
    return value && set_flag(job, flag, NULL, value, order);
}

static void append_usage(const struct subcommand *subcommand, struct buffer *out) {
    buffer_print(out, "wspress brotli %s [OPTIONS] %s", subcommand->name, subcommand->operands);
}

static void print_help(const struct subcommand *subcommand, struct job *job) {
    struct buffer help = {0};
    buffer_append_text(&help, "Usage: ");
    append_usage(subcommand, &help);
    buffer_print(&help, "\n\n%s\n", subcommand->description);
    for (const struct option *flag = subcommand->flags; flag->name; flag++)
        option_append_help(flag, flag->type == &switch_type ? "" : option_placeholder(flag), &help);
    buffer_print(&help, "  -h, --help                  Print this text.\n\nExamples:\n%s",
                 subcommand->examples);
    print_output(buffer_bytes(&help), &job->error);
    job->error.failed |= help.failed;
    buffer_release(&help);
}

static bool check_operands(const struct subcommand *subcommand, struct job *job) {
    bool too_few = job->operands.count < subcommand->least_operands;
    if (!too_few && job->operands.count <= subcommand->most_operands)
        return true;
    buffer_print(&job->error, "too %s arguments: expected ", too_few ? "few" : "many");
    append_usage(subcommand, &job->error);
    return false;
}

/* Returns whether there is something to run. */
static bool read_arguments(const struct subcommand *subcommand, struct arguments *rest,
                           struct job *job, void *order) {
    for (;;) {
        struct argument argument = arguments_next(rest);
        switch (argument.kind) {
        case ARGUMENT_END:
            job->is_misused = !check_operands(subcommand, job);
            return !job->is_misused;
        case ARGUMENT_HELP:
            print_help(subcommand, job);
            return false;
        case ARGUMENT_VERSION:
            print_output(BYTES("wspress " WSPRESS_VERSION "\n"), &job->error);
            return false;
        case ARGUMENT_OPERAND:
            job->operands.items[job->operands.count++] = argument.text;
            break;
        case ARGUMENT_FLAG:
            job->is_misused = !read_flag(job, subcommand->flags, &argument, rest, order);
            if (job->is_misused)
                return false;
        }
    }
}

void subcommand_run(const struct subcommand *subcommand, char *const *arguments, struct job *job) {
    size_t count = 0;
    while (arguments[count])
        count++;
    job->operands.items = arena_take(&job->arena, count + 1, sizeof *job->operands.items);
    void *order = arena_take(&job->arena, 1, subcommand->order_size);
    struct arguments rest = {arguments,
                             .command = arena_print(&job->arena, "brotli %s", subcommand->name)};
    if (job->arena.failed) {
        job_lacks_memory(job);
        return;
    }
    for (const struct option *flag = subcommand->flags; flag->name; flag++) {
        if (!preset_flag(job, flag, order))
            return;
    }
    if (!read_arguments(subcommand, &rest, job, order))
        return;
    progress_start(&job->progress);
    subcommand->run(job, order);
    progress_erase(&job->progress);
}
