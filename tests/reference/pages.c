#include "reference/pages.h"

#include "config/value.h"

static const char *const scope_names[] = {
    [SCOPE_PROCESS] = "process",
    [SCOPE_LISTENER] = "listener",
    [SCOPE_ROUTE] = "route",
    [SCOPE_MATCH] = "route",
};

static void append_limit(const struct option *option, uint64_t limit, struct buffer *out) {
    int number = (int)limit;
    const void *field = option->type == &number_type ? (void *)&number : (void *)&limit;
    struct option in_figures = *option;
    in_figures.unset = NULL;
    option->type->print(&in_figures, field, out);
}

/* The help, and the range if there is one. `Backquotes` mark what is typed as it stands. */
static void append_meaning(const struct option *option, struct buffer *out) {
    buffer_append_text(out, option->help);
    if (option->most == 0)
        return;
    buffer_append_text(out, " From ");
    append_limit(option, option->least, out);
    buffer_append_text(out, " to ");
    append_limit(option, option->most, out);
    if (option->unset)
        buffer_print(out, ", or `%s`", option->unset);
    buffer_append_text(out, ".");
}

static void markdown_heading(enum group group, struct buffer *out) {
    buffer_print(out, "\n### %s\n\n", group_title(group));
    buffer_append_text(out, "| Option | Value | Default | For | Meaning |\n");
    buffer_append_text(out, "| --- | --- | --- | --- | --- |\n");
}

static void markdown_option(const struct option *option, struct buffer *out) {
    buffer_print(out, "| `%s` | ", option->name);
    for (const char *letter = option_placeholder(option); *letter; letter++)
        buffer_print(out, *letter == '|' ? ", " : "%c", *letter);
    buffer_print(out, option->initial ? " | `%s` | " : " | | ", option->initial);
    buffer_print(out, "%s | ", scope_names[option->scope]);
    append_meaning(option, out);
    buffer_append_text(out, " |\n");
}

static void append_roff(struct bytes text, struct buffer *out) {
    for (bool bold = false; text.length > 0;) {
        struct bytes letter = bytes_take(&text, 1);
        if (*letter.data == '`') {
            bold = !bold;
            buffer_append_text(out, bold ? "\\fB" : "\\fR");
        } else if (*letter.data == '\\') {
            buffer_append_text(out, "\\e");
        } else {
            buffer_append(out, *letter.data == '-' && bold ? BYTES("\\-") : letter);
        }
    }
}

static void roff_heading(enum group group, struct buffer *out) {
    buffer_print(out, ".SS %s\n", group_title(group));
    if (group == GROUP_MATCHING)
        buffer_append_text(out, "These are not flags, but keys of a [route NAME] section.\n");
}

static void roff_option(const struct option *option, struct buffer *out) {
    struct buffer text = {0};
    buffer_print(&text, option->scope == SCOPE_MATCH ? "`%s =` %s\n" : "`--%s` %s\n", option->name,
                 option_placeholder(option));
    append_meaning(option, &text);
    if (option->initial)
        buffer_print(&text, "\nDefault: `%s`.", option->initial);
    buffer_print(&text, "\nScope: %s.\n", scope_names[option->scope]);
    buffer_append_text(out, ".TP\n");
    append_roff(buffer_bytes(&text), out);
    out->failed |= text.failed;
    buffer_release(&text);
}

static const struct format {
    const char *path;
    const char *begin, *end;
    void (*heading)(enum group group, struct buffer *out);
    void (*option)(const struct option *option, struct buffer *out);
} formats[PAGE_COUNT] = {
    [PAGE_GUIDE] = {DOCS_FOLDER "/configuration.md", "<!-- Generated from the option table -->\n",
                    "\n<!-- End of what is generated -->\n", markdown_heading, markdown_option},
    [PAGE_MAN] = {DOCS_FOLDER "/wspress.1", ".\\\" Generated from the option table\n",
                  ".\\\" End of what is generated\n", roff_heading, roff_option},
};

const char *page_path(enum page page) {
    return formats[page].path;
}

static struct bytes take_before(struct bytes *text, const char *marker) {
    struct bytes whole = *text;
    while (text->length > 0 && !bytes_start_with(*text, marker))
        bytes_take(text, 1);
    return bytes_take(&whole, whole.length - text->length);
}

bool page_refresh(enum page page, struct bytes text, struct buffer *out) {
    const struct format *format = &formats[page];
    buffer_append(out, take_before(&text, format->begin));
    buffer_append_text(out, format->begin);
    for (enum group group = 0; group < GROUP_COUNT; group++) {
        format->heading(group, out);
        for (const struct option *option = options; option->name; option++)
            if (option->group == group)
                format->option(option, out);
    }
    take_before(&text, format->end);
    buffer_append(out, text);
    return text.length > 0 && !out->failed;
}
