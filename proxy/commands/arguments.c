#include "commands/arguments.h"

#include "config/scan.h"

static struct bytes before_value(const char *text) {
    return (struct bytes){(const uint8_t *)text, strcspn(text, "=")};
}

struct argument arguments_next(struct arguments *arguments) {
    if (!arguments->flags_ended && *arguments->rest && strcmp(*arguments->rest, "--") == 0) {
        arguments->flags_ended = true;
        arguments->rest++;
    }
    if (!*arguments->rest)
        return (struct argument){ARGUMENT_END, .text = ""};
    const char *text = *arguments->rest++;
    if (arguments->flags_ended || text[0] != '-' || text[1] == '\0')
        return (struct argument){ARGUMENT_OPERAND, .text = text};
    if (strcmp(text, "-h") == 0 || strcmp(text, "--help") == 0)
        return (struct argument){ARGUMENT_HELP, .text = text};
    if (strcmp(text, "-V") == 0 || strcmp(text, "--version") == 0)
        return (struct argument){ARGUMENT_VERSION, .text = text};
    struct bytes name = before_value(text);
    const char *value = text[name.length] ? text + name.length + 1 : NULL;
    take_prefix(&name, "--");
    take_prefix(&name, "-");
    return (struct argument){ARGUMENT_FLAG, text, value, {.typed = name}};
}

bool argument_is(struct argument *flag, const char *name) {
    if (flag->text[1] == '-' && spelt_like(flag->suggestion.typed, name))
        return true;
    suggestion_consider(&flag->suggestion, name);
    return false;
}

void arguments_refuse(const struct arguments *arguments, const struct argument *flag,
                      struct buffer *error) {
    buffer_append_text(error, "unknown option ");
    append_quoted(error, before_value(flag->text));
    suggestion_append(&flag->suggestion, "--", error);
    if (!flag->suggestion.best)
        buffer_print(error, " (wspress %s --help lists them)", arguments->command);
}

const char *arguments_take_value(struct arguments *arguments, const struct argument *flag,
                                 const char *name, struct buffer *error) {
    if (flag->value)
        return flag->value;
    if (*arguments->rest && strncmp(*arguments->rest, "--", 2) != 0)
        return *arguments->rest++;
    buffer_print(error, "--%s needs a value", name);
    return NULL;
}
