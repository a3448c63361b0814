#include "commands/amounts.h"
#include "commands/probe/report.h"
#include "commands/traffic/table.h"
#include "config/spelling.h"
#include "ws/close.h"

enum { LABEL_WIDTH = 15 };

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
        write_wrapped("  Extensions", LABEL_WIDTH, text, out);
    }
    if (findings->brotli != BROTLI_ANSWER_UNKNOWN) {
        buffer_print(text, "the server %s permessage-brotli",
                     findings->brotli == BROTLI_ANSWER_ACCEPTS ? "accepts" : "declines");
        write_wrapped("  Brotli", LABEL_WIDTH, text, out);
    }
    if (findings->subprotocol.length > 0) {
        append_escaped(text, findings->subprotocol);
        write_wrapped("  Subprotocol", LABEL_WIDTH, text, out);
    }
    describe_traffic(&findings->figures, text);
    write_wrapped("  Traffic", LABEL_WIDTH, text, out);
    if (findings->ending != ENDING_FILE) {
        describe_ending(findings, text);
        write_wrapped("  Stopped", LABEL_WIDTH, text, out);
    }
}

/* The report */

static void write_training(const struct trained *trained, bool unicode, struct buffer *text,
                           struct buffer *out) {
    buffer_print(
        text, "The last %s alone, with a dictionary of %s that was trained on the %s before them:",
        amount_of(trained->held_out.messages, "message").text,
        amount_size(trained->dictionary.length).text, amount_count(trained->messages).text);
    buffer_append_text(out, "\n");
    write_wrapped("", 0, text, out);
    write_table(&trained->held_out, (struct table_style){.unicode = unicode}, out);
}

void report_as_text(const struct findings *findings, const struct advice *advice, bool unicode,
                    struct buffer *out) {
    struct buffer text = {0};
    write_summary(findings, &text, out);
    if (findings->figures.messages > 0)
        write_table(&findings->figures,
                    (struct table_style){advice->trial, advice->server_compresses, unicode}, out);
    if (findings->trained.held_out.messages > 0)
        write_training(&findings->trained, unicode, &text, out);
    if (advice->notes.length > 0)
        buffer_append_text(out, "\n");
    for (struct bytes rest = buffer_bytes(&advice->notes); rest.length > 0;) {
        buffer_append(&text, bytes_take_until(&rest, '\n'));
        write_note(&text, out);
    }
    buffer_append_text(out, "\n");
    buffer_append(&text, buffer_bytes(&advice->reason));
    write_wrapped("", 0, &text, out);
    if (advice->command.length > 0)
        buffer_print(out, "\n    %.*s\n", (int)advice->command.length,
                     (const char *)advice->command.data);
    if (advice->link.length > 0) {
        buffer_append_text(out, "\n");
        buffer_append(&text, buffer_bytes(&advice->link));
        write_wrapped("", 0, &text, out);
    }
    buffer_release(&text);
}
