#include "config/config.h"
#include "config/options.h"

/* Descriptions start in one column, and end within a terminal of the usual width. */
enum { DESCRIPTION_COLUMN = 30, LINE_WIDTH = 80 };

static const char introduction[] =
    "Usage: wspress [OPTIONS] [UPSTREAM]\n"
    "       wspress demo\n"
    "       wspress probe [OPTIONS] URL|FILE\n"
    "       wspress brotli encode|decode|pack|list|unpack|train ...\n"
    "       wspress health [OPTIONS]\n"
    "\n"
    "A transparent proxy that adds, strips or changes WebSocket compression.\n"
    "`wspress demo` shows it at work on a built-in feed.\n"
    "`wspress probe` measures what it would save on a server's or a file's messages.\n"
    "`wspress brotli` handles Shared Brotli streams, containers and dictionaries.\n"
    "`wspress health` asks a running one, on its admin port, whether it is ready.\n"
    "\n"
    "  -c, --config FILE           Read options, listeners and routes from a file.\n"
    "  -t, --check                 Check the configuration, and exit.\n"
    "  -T, --print                 Check it, and print all of it as a file.\n"
    "  -h, --help                  Print this text.\n"
    "  -V, --version               Print the version.\n";

static const char conclusion[] =
    "\n"
    "Sizes take k, m or g. Times take ms, s, m or h. Commas separate lists.\n"
    "Each option is also a variable (WSPRESS_MAX_MESSAGE) and a key in the file\n"
    "(max-message). A flag beats the variable, which beats the file.\n"
    "\n"
    "Examples:\n"
    "  Compress for the clients of a server that cannot:\n"
    "    wspress --listen :8080 ws://127.0.0.1:9000\n"
    "  Give a client that cannot compress the savings of a server that can:\n"
    "    wspress --mode strip wss://feed.example.com\n";

struct paragraph {
    struct buffer *out;
    size_t line_start;
};

static void break_line(struct paragraph *paragraph) {
    buffer_append_text(paragraph->out, "\n");
    paragraph->line_start = paragraph->out->length;
}

/* Starts a new line if `length` more letters do not fit, and pads up to the next word. */
static void make_room(struct paragraph *paragraph, size_t length) {
    size_t column = paragraph->out->length - paragraph->line_start;
    if (column + 1 + length > LINE_WIDTH) {
        break_line(paragraph);
        column = 0;
    }
    int padding = column < DESCRIPTION_COLUMN ? DESCRIPTION_COLUMN - (int)column : 1;
    buffer_print(paragraph->out, "%*s", padding, "");
}

void option_append_help(const struct option *option, const char *placeholder, struct buffer *out) {
    struct paragraph paragraph = {out, out->length};
    buffer_append_text(out, "  ");
    if (option->letter)
        buffer_print(out, "-%c, ", option->letter);
    buffer_print(out, "--%s %s", option->name, placeholder);
    if (out->length - paragraph.line_start + 2 > DESCRIPTION_COLUMN)
        break_line(&paragraph);
    for (struct bytes rest = bytes_of(option->help); rest.length > 0;) {
        struct bytes word = bytes_take_until(&rest, ' ');
        make_room(&paragraph, word.length);
        while (word.length > 0)
            buffer_append(out, bytes_take_until(&word, '`'));
    }
    if (option->initial) {
        make_room(&paragraph, strlen("[default: ]") + strlen(option->initial));
        buffer_print(out, "[default: %s]", option->initial);
    }
    buffer_append_text(out, "\n");
}

void config_help(struct buffer *out) {
    buffer_append_text(out, introduction);
    for (enum group group = 0; group < GROUP_MATCHING; group++) {
        buffer_print(out, "\n%s:\n", group_title(group));
        for (const struct option *option = options; option->name; option++)
            if (option->group == group)
                option_append_help(option, option_placeholder(option), out);
    }
    buffer_print(out, "%s", conclusion);
}
