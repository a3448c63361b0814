#include "commands/traffic/table.h"

#include "commands/amounts.h"

#include <stdlib.h>

enum { LINE_WIDTH = 79, BAR_COLUMN = 42, BAR_WIDTH = 12 };

bool terminal_reads_utf8(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *locale = getenv(variables[i]);
        if (locale && *locale)
            return strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    }
    return false;
}

void write_wrapped(const char *label, size_t column, struct buffer *text, struct buffer *out) {
    buffer_print(out, "%-*s", (int)column, label);
    size_t used = column;
    for (struct bytes rest = buffer_bytes(text); rest.length > 0;) {
        struct bytes word = bytes_take_until(&rest, ' ');
        if (used > column && used + 1 + word.length > LINE_WIDTH) {
            buffer_print(out, "\n%*s", (int)column, "");
            used = column;
        } else if (used > column) {
            buffer_append_text(out, " ");
            used++;
        }
        buffer_append(out, word);
        used += word.length;
    }
    buffer_append_text(out, "\n");
    out->failed |= text->failed;
    buffer_clear(text);
}

void write_note(struct buffer *text, struct buffer *out) {
    write_wrapped("Note:", strlen("Note: "), text, out);
}

/* Returns how many columns of the bar it has left empty. */
static int write_saving(const char *name, bool marked, uint64_t plain, uint64_t bytes, bool unicode,
                        struct buffer *out) {
    double saved = percent_saved(plain, bytes);
    buffer_print(out, "%c %-22s %8s %6.1f%%", marked ? '>' : ' ', name, amount_size(bytes).text,
                 saved);
    int filled = saved > 0 ? (int)(saved * BAR_WIDTH / 100 + 0.5) : 0;
    for (int i = 0; i < filled; i++)
        buffer_print(out, "%s%s", i == 0 ? " " : "", unicode ? "\u25a0" : "#");
    return BAR_WIDTH - filled + (filled == 0);
}

void write_table(const struct figures *figures, struct table_style style, struct buffer *out) {
    bool unicode = style.unicode;
    uint64_t plain = figures->plain_bytes;
    buffer_print(out, "\n%*s %10s %13s\n", BAR_COLUMN + BAR_WIDTH, "", "CPU", "Memory");
    buffer_print(out, "  %-22s %8s %7s %*s %10s %13s\n", "Setting", "Size", "Saved", BAR_WIDTH, "",
                 "a message", "a connection");
    buffer_print(out, "  %-22s %8s\n", "uncompressed", amount_size(plain).text);
    if (style.shows_server && figures->server_leg_bytes > 0) {
        /* In proportion, where some messages were cut or came without their size. */
        double share = (double)figures->server_leg_bytes / (double)figures->server_leg_plain_bytes;
        write_saving("the server, now", false, plain, (uint64_t)(share * (double)plain + 0.5),
                     unicode, out);
        buffer_append_text(out, "\n");
    }
    for (size_t i = 0; i < TRIAL_COUNT; i++) {
        if (!figures_have_tried(figures, i))
            continue;
        const struct trial_result *result = &figures->results[i];
        int padding = write_saving(trials[i].name, style.marked == &trials[i], plain, result->bytes,
                                   unicode, out);
        double microseconds = (double)result->cpu_nanoseconds / 1000 / (double)figures->messages;
        buffer_print(out, "%*s %7s %s %13s\n", padding, "", amount_figure(microseconds).text,
                     unicode ? "\u00b5s" : "us",
                     result->memory ? amount_size(result->memory).text : "none");
    }
}
