#include "commands/amounts.h"
#include "commands/probe/report.h"
#include "config/spelling.h"
#include "ws/close.h"

enum { LINE_WIDTH = 79, LABEL_WIDTH = 15, BAR_COLUMN = 42, BAR_WIDTH = 12 };

/* Appends `text` after `label`, in lines that all start in `column`, and empties it. */
static void wrap(const char *label, size_t column, struct buffer *text, struct buffer *out) {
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

/* What was seen */

static void describe_extensions(const struct findings *findings, struct buffer *text) {
    if (findings->extensions.length > 0)
        append_escaped(text, findings->extensions);
    else if (findings->source == SOURCE_SERVER)
        buffer_append_text(text, "none: the server declined permessage-deflate");
    else
        buffer_append_text(text, "none");
}

static void describe_traffic(const struct figures *figures, struct buffer *text) {
    if (figures->messages == 0) {
        buffer_append_text(text, "no messages");
        return;
    }
    buffer_print(text, "%s of %s%s", amount_of(figures->messages, "message").text,
                 amount_size(figures->content_bytes / figures->messages).text,
                 figures->messages > 1 ? " on average" : "");
    if (figures->connections > 1)
        buffer_print(text, ", on %s", amount_of(figures->connections, "connection").text);
    if (figures->client_messages > 0)
        buffer_print(text, "; %s from the client", amount_count(figures->client_messages).text);
}

static void describe_ending(const struct findings *findings, struct buffer *text) {
    static const char *const causes[] = {
        [ENDING_NOT_YET] = "",
        [ENDING_TIME] = "at the time limit",
        [ENDING_COUNT] = "at the limit on messages",
        [ENDING_SIGNAL] = "when interrupted",
        [ENDING_CLOSED] = "when the server closed",
        [ENDING_DROPPED] = "when the connection dropped",
        [ENDING_FAULT] = "at a fault of the server's",
    };
    buffer_print(text, "after %s, %s", amount_time(findings->milliseconds).text,
                 causes[findings->ending]);
    if (findings->ending == ENDING_CLOSED && findings->close_code != CLOSE_NO_STATUS)
        buffer_print(text, " with code %u", findings->close_code);
    if (findings->close_reason.length > 0) {
        buffer_append_text(text, ": ");
        append_escaped(text, findings->close_reason);
    }
}

static void write_summary(const struct findings *findings, struct buffer *text,
                          struct buffer *out) {
    append_escaped(out, bytes_of(findings->name));
    buffer_append_text(out, "\n\n");
    if (findings->extensions.data) {
        describe_extensions(findings, text);
        wrap("  Extensions", LABEL_WIDTH, text, out);
    }
    if (findings->subprotocol.length > 0) {
        append_escaped(text, findings->subprotocol);
        wrap("  Subprotocol", LABEL_WIDTH, text, out);
    }
    describe_traffic(&findings->figures, text);
    wrap("  Traffic", LABEL_WIDTH, text, out);
    if (findings->ending != ENDING_FILE) {
        describe_ending(findings, text);
        wrap("  Stopped", LABEL_WIDTH, text, out);
    }
}

/* The table */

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

static void write_table(const struct figures *figures, const struct advice *advice, bool unicode,
                        struct buffer *out) {
    uint64_t plain = figures->plain_bytes;
    buffer_print(out, "\n%*s %10s %13s\n", BAR_COLUMN + BAR_WIDTH, "", "CPU", "Memory");
    buffer_print(out, "  %-22s %8s %7s %*s %10s %13s\n", "Setting", "Size", "Saved", BAR_WIDTH, "",
                 "a message", "a connection");
    buffer_print(out, "  %-22s %8s\n", "uncompressed", amount_size(plain).text);
    if (advice->server_compresses && figures->server_leg_bytes > 0) {
        /* In proportion, where some messages were cut or came without their size. */
        double share = (double)figures->server_leg_bytes / (double)figures->server_leg_plain_bytes;
        write_saving("the server, now", false, plain, (uint64_t)(share * (double)plain + 0.5),
                     unicode, out);
        buffer_append_text(out, "\n");
    }
    for (size_t i = 0; i < trial_count; i++) {
        const struct trial_result *result = &figures->results[i];
        int padding = write_saving(trials[i].name, advice->trial == &trials[i], plain,
                                   result->bytes, unicode, out);
        double microseconds = (double)result->cpu_nanoseconds / 1000 / (double)figures->messages;
        buffer_print(out, "%*s %7s %s %13s\n", padding, "", amount_figure(microseconds).text,
                     unicode ? "\u00b5s" : "us",
                     result->memory ? amount_size(result->memory).text : "none");
    }
}

void report_as_text(const struct findings *findings, const struct advice *advice, bool unicode,
                    struct buffer *out) {
    struct buffer text = {0};
    write_summary(findings, &text, out);
    if (findings->figures.messages > 0)
        write_table(&findings->figures, advice, unicode, out);
    if (advice->notes.length > 0)
        buffer_append_text(out, "\n");
    for (struct bytes rest = buffer_bytes(&advice->notes); rest.length > 0;) {
        buffer_append(&text, bytes_take_until(&rest, '\n'));
        wrap("Note:", strlen("Note: "), &text, out);
    }
    buffer_append_text(out, "\n");
    buffer_append(&text, buffer_bytes(&advice->reason));
    wrap("", 0, &text, out);
    if (advice->command.length > 0)
        buffer_print(out, "\n    %.*s\n", (int)advice->command.length,
                     (const char *)advice->command.data);
    buffer_release(&text);
}
