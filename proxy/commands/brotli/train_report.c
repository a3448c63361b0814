#include "commands/brotli/train_report.h"

#include "commands/amounts.h"
#include "commands/shell_word.h"
#include "commands/traffic/table.h"
#include "config/spelling.h"

enum { LABEL_WIDTH = 15 };

static const char *describe_format(const struct train_input *input) {
    if (!input->has_recording)
        return "one a line";
    return input->has_lines ? "recorded or one a line" : "recorded";
}

static void write_summary(const struct train_input *input, const struct trained *trained,
                          struct buffer *text, struct buffer *out) {
    const struct training *training = input->training;
    buffer_print(text, "%s of %s on average, %s", amount_of(training->messages, "message").text,
                 amount_size(training->content_bytes / training->messages).text,
                 describe_format(input));
    write_wrapped("  Traffic", LABEL_WIDTH, text, out);
    bool used_all = trained->messages == training->messages;
    buffer_print(text, "%s, trained on %s %s", amount_size(trained->dictionary.length).text,
                 used_all ? "all" : "the first", amount_count(trained->messages).text);
    write_wrapped("  Dictionary", LABEL_WIDTH, text, out);
    if (used_all)
        buffer_append_text(text, "none, so the gain is not measured");
    else
        buffer_print(text, "the last %s, which the table measures",
                     amount_count(training->messages - trained->messages).text);
    write_wrapped("  Held out", LABEL_WIDTH, text, out);
}

static void write_notes(const struct train_input *input, const struct figures *held_out,
                        struct buffer *text, struct buffer *out) {
    buffer_append_text(out, "\n");
    for (struct bytes rest = buffer_bytes(&input->notes); rest.length > 0;) {
        buffer_append(text, bytes_take_until(&rest, '\n'));
        write_note(text, out);
    }
    if (held_out->cut_messages > 0) {
        buffer_print(text, "Of %s, only the front part is measured.",
                     amount_of(held_out->cut_messages, "long or truncated message").text);
        write_note(text, out);
    }
    if (held_out->left_messages > 0) {
        buffer_print(text, "So many connections are open at once that the table leaves out %s.",
                     amount_of(held_out->left_messages, "message").text);
        write_note(text, out);
    }
    if (figures_packing(held_out)) {
        buffer_print(text,
                     "Most of the content is already compressed (%s). Sent plain, it might come "
                     "out much smaller.",
                     packing_name(figures_packing(held_out)));
        write_note(text, out);
    }
    buffer_append_text(text, "The dictionary holds pieces of these messages, secrets included. "
                             "Guard it as you guard the traffic.");
    write_note(text, out);
}

/* As in "20% smaller than "zlib 6"". */
static void compare(const struct figures *figures, size_t trial, size_t rival,
                    struct buffer *text) {
    double gain = figures_gain(figures, trial, rival);
    buffer_print(text, "%.0f%% %s than with \"%s\"", gain < 0 ? -gain : gain,
                 gain < 0 ? "larger" : "smaller", trials[rival].name);
}

static void explain(const struct figures *figures, struct dictionary_merit merit,
                    struct buffer *text) {
    static const char *const openings[] = {
        [MERIT_NONE] = "The dictionary is not worth it: at best, messages come out ",
        [MERIT_WITHOUT_HISTORY] = ("The dictionary is worth it only if connections are short or "
                                   "must keep no history. Then messages come out "),
        [MERIT_ALWAYS] = "The dictionary is worth it: messages come out ",
    };
    buffer_append_text(text, openings[merit.kind]);
    compare(figures, merit.trial, merit.rival, text);
    if (merit.kind == MERIT_NONE)
        buffer_append_text(text, ". Stay with permessage-deflate.");
    else if (merit.kind == MERIT_WITHOUT_HISTORY)
        buffer_append_text(text, ". Otherwise stay with permessage-deflate. ");
    else
        buffer_append_text(text, ". ");
}

static void write_command(const char *before, const char *file, bool takeover, const char *upstream,
                          struct buffer *out) {
    buffer_print(out, "    wspress %s --dictionary", before);
    append_shell_word(bytes_of(file ? file : "FILE"), out);
    buffer_print(out, " \\\n        %s%s\n", takeover ? "" : "--context-takeover off ", upstream);
}

static void write_use(const char *file, bool takeover, struct buffer *text, struct buffer *out) {
    buffer_append_text(text, "Copy it to both ends of the link. Run the first of these near the "
                             "server, and the second near the clients:");
    write_wrapped("", 0, text, out);
    buffer_append_text(out, "\n");
    write_command("--listen :8080", file, takeover, "ws://SERVER:PORT", out);
    write_command("--mode strip --upstream-codecs shared-brotli", file, takeover, "ws://FIRST:8080",
                  out);
}

void train_report(const struct train_input *input, const struct trained *trained, const char *file,
                  struct buffer *out) {
    const struct figures *held_out = &trained->held_out;
    struct dictionary_merit merit = figures_merit(held_out);
    bool is_measured = held_out->messages > 0;
    const struct trial *marked = merit.kind == MERIT_NONE ? NULL : &trials[merit.trial];
    struct buffer text = {0};
    append_escaped(out, bytes_of(file ? file : "standard output"));
    buffer_append_text(out, "\n\n");
    write_summary(input, trained, &text, out);
    if (is_measured)
        write_table(held_out, (struct table_style){marked, .unicode = terminal_reads_utf8()}, out);
    write_notes(input, held_out, &text, out);
    buffer_append_text(out, "\n");
    if (is_measured)
        explain(held_out, merit, &text);
    if (marked || !is_measured)
        write_use(file, !marked || marked->terms.takeover, &text, out);
    else
        write_wrapped("", 0, &text, out);
    out->failed |= input->notes.failed;
    buffer_release(&text);
}
