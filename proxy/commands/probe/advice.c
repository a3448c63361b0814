#include "commands/probe/advice.h"

#include "commands/amounts.h"
#include "commands/probe/command_line.h"
#include "commands/traffic/survey.h"

#include <inttypes.h>

enum {
    /* zlib takes several times the CPU, so it must save this many more points of the plain size. */
    COSTLIER_ENCODER_POINTS = 5,
    /* A shorter history is as good as free if the result grows by no more than this share. */
    LEANER_LOSS_PERCENT = 2,
    /* With less than two of the largest windows, a long history has had no chance to pay. */
    TELLING_BYTES = 2 << WINDOW_BITS_MAX,
    /* Below this, first-use costs and the empty history weigh on every figure. */
    TELLING_MESSAGES = 100,
    /* A shorter message fails to shrink even if it is prose. */
    TELLING_MESSAGE_SIZE = 128,
    /* A proxy must shrink by this share what the server has compressed, to be worth adding. */
    IMPROVEMENT_PERCENT = 20,
};

static double present_saving(const struct figures *figures) {
    return percent_saved(figures->server_leg_plain_bytes, figures->server_leg_bytes);
}

/* Choosing */

static bool same_encoder(size_t a, size_t b) {
    return trials[a].level == trials[b].level && trials[a].terms.kind == trials[b].terms.kind &&
           trials[a].always_compress == trials[b].always_compress;
}

static size_t choose_encoder(const struct figures *figures) {
    size_t chosen = 0;
    for (size_t i = 1; i < BROWSER_TRIAL_COUNT; i++) {
        if (figures_have_tried(figures, i) &&
            figures_saving(figures, i) >= figures_saving(figures, chosen) + COSTLIER_ENCODER_POINTS)
            chosen = i;
    }
    return chosen;
}

static size_t choose_history(const struct figures *figures, size_t full) {
    const struct trial_result *results = figures->results;
    size_t chosen = full;
    for (size_t i = 0; i < BROWSER_TRIAL_COUNT && figures->content_bytes >= TELLING_BYTES; i++) {
        if (same_encoder(i, full) && results[i].memory < results[chosen].memory &&
            percent_saved(results[full].bytes, results[i].bytes) >= -LEANER_LOSS_PERCENT)
            chosen = i;
    }
    return chosen;
}

/* Where the extension is unknown, frames much smaller than their content tell as much. */
static bool server_compresses(const struct findings *findings) {
    struct bytes extensions = findings->extensions;
    if (extensions.data && extensions.length == 0)
        return false;
    return (extensions.data &&
            (bytes_contain(extensions, "deflate") || bytes_contain(extensions, "brotli"))) ||
           present_saving(&findings->figures) >= WORTHWHILE_PERCENT;
}

static enum verdict judge(const struct advice *advice, const struct figures *figures,
                          size_t trial) {
    if (figures->messages == 0)
        return VERDICT_NO_MESSAGES;
    double saving = figures_saving(figures, trial);
    if (saving < WORTHWHILE_PERCENT) {
        bool telling = figures->content_bytes / figures->messages >= TELLING_MESSAGE_SIZE;
        return advice->packing || telling ? VERDICT_INCOMPRESSIBLE : VERDICT_TOO_LITTLE;
    }
    double left_now = 100 - present_saving(figures);
    bool improves = figures->server_leg_bytes > 0 &&
                    100 - saving <= left_now * (100 - IMPROVEMENT_PERCENT) / 100;
    return advice->server_compresses && !improves ? VERDICT_SERVER_COMPRESSES : VERDICT_COMPRESS;
}

/* Reasons */

static void explain_silence(const struct findings *findings, struct buffer *out) {
    const char *reason = "The file holds no WebSocket messages, so there is nothing to measure.";
    if (findings->ending == ENDING_CLOSED || findings->ending == ENDING_DROPPED)
        reason = "No messages came before the server left, so there is nothing to measure. It may "
                 "want a --header with credentials, an --origin, a --subprotocol, or a first "
                 "message from --send.";
    else if (findings->source == SOURCE_SERVER)
        reason = "No messages came, so there is nothing to measure. Many servers wait to be asked: "
                 "give the subscription with --send, or listen longer with --time.";
    else if (findings->figures.cut_messages > 0)
        reason = "The recording has kept none of the messages' content, so there is nothing to "
                 "measure.";
    else if (findings->source == SOURCE_HAR)
        reason = "The file holds no WebSocket messages, so there is nothing to measure. Chrome "
                 "records them only if its developer tools were open before the page connected, "
                 "and Firefox leaves them out of a HAR file.";
    else if (findings->source == SOURCE_JSONL)
        reason = "The file holds no WebSocket messages, so there is nothing to measure. If each of "
                 "its lines is one, give --format lines.";
    buffer_append_text(out, reason);
}

static void explain_incompressible(const struct advice *advice, double saving, struct buffer *out) {
    if (advice->packing)
        buffer_print(out, "The messages are already compressed (%s)",
                     packing_name(advice->packing));
    else
        buffer_print(out, "The messages are incompressible, probably because they are already "
                          "compressed or encrypted");
    buffer_print(out, ". Compressing them would save %.0f%%, so leave them as they are.", saving);
    if (advice->server_compresses)
        buffer_print(out, " The server's own compression is wasted on them.");
    if (advice->packing && advice->packing != PACKING_JPEG && advice->packing != PACKING_PNG)
        buffer_print(out, " If the application can send them plain, probe that: with one history "
                          "for all messages, they often come out smaller.");
}

static void explain_server(const struct figures *figures, size_t trial, struct buffer *out) {
    buffer_print(out, "The server already compresses");
    if (figures->server_leg_bytes > 0)
        buffer_print(out, ", and saves %.0f%% where wspress would save %.0f%%",
                     present_saving(figures), figures_saving(figures, trial));
    buffer_print(out, ". Clients that offer compression need no proxy. For those that cannot, run "
                      "this near them:");
}

static void explain_choice(const struct advice *advice, const struct figures *figures, size_t full,
                           size_t chosen, struct buffer *out) {
    if (advice->server_compresses && present_saving(figures) < 1)
        buffer_print(out, "The server agrees to compression, but then saves nothing. ");
    else if (advice->server_compresses)
        buffer_print(out, "The server already compresses, but saves only %.0f%%. ",
                     present_saving(figures));
    buffer_print(out, "Compress with \"%s\": it saves %.0f%%", trials[chosen].name,
                 figures_saving(figures, chosen));
    if (full != 0)
        buffer_print(out, ", where the default, \"%s\", saves %.0f%%", trials[0].name,
                     figures_saving(figures, 0));
    if (chosen != full)
        buffer_print(out,
                     ". A longer history gains next to nothing here, and takes %s a connection",
                     amount_size(figures->results[full].memory).text);
    else if (full == 0)
        buffer_print(out, ", and no setting saves enough more to be worth its CPU");
    buffer_print(out, ". Run this near the server, and point the clients at it:");
}

/* Browsers cannot use it, so it is never the recommendation itself. */
static void explain_link(const struct findings *findings, struct buffer *out) {
    bool is_trained = findings->trained.held_out.messages > 0;
    const struct figures *figures = is_trained ? &findings->trained.held_out : &findings->figures;
    struct dictionary_merit merit = figures_merit(figures);
    if (merit.kind != MERIT_ALWAYS)
        return;
    buffer_print(out,
                 "On a link between two wspress instances, Shared Brotli%s would send %.0f%% less "
                 "than \"%s\"%s",
                 trials[merit.trial].terms.takeover ? "" : " without takeover",
                 figures_gain(figures, merit.trial, merit.rival), trials[merit.rival].name,
                 is_trained ? ". Build its dictionary from a recording, with wspress brotli train."
                            : ", with this dictionary.");
}

static void write_notes(const struct advice *advice, const struct findings *findings,
                        struct buffer *out) {
    const struct figures *figures = &findings->figures;
    if (findings->cut_line > 0)
        buffer_print(out,
                     "The file is cut short on line %" PRIu64
                     ". It was read up to its last whole record.\n",
                     findings->cut_line);
    if (findings->gaps > 0)
        buffer_print(out, "The recording has %s, where its recorder missed something.\n",
                     amount_of(findings->gaps, "gap").text);
    if (figures->cut_messages > 0)
        buffer_print(out, "Of %s, only the part that was kept is measured.\n",
                     amount_of(figures->cut_messages, "truncated message").text);
    if (figures->left_messages > 0)
        buffer_print(out, "Only %d connections are followed at a time, which leaves out %s.\n",
                     SURVEY_CONNECTIONS_MAX, amount_of(figures->left_messages, "message").text);
    if (advice->command.length > 0 && findings->server.place.kind == PLACE_NONE)
        buffer_print(out, "The file does not name one server: put yours in place of HOST:PORT.\n");
    if (findings->servers_differ)
        buffer_print(out, "The connections go to several servers, and are measured together.\n");
    if (advice->packing && advice->verdict != VERDICT_INCOMPRESSIBLE)
        buffer_print(out,
                     "Most of the content is already compressed (%s). Sent plain, it might "
                     "come out smaller still.\n",
                     packing_name(advice->packing));
    if (figures->messages > 0 && figures->messages < TELLING_MESSAGES)
        buffer_print(out, "So few messages give only rough figures, above all for CPU.\n");
}

bool advice_make(struct advice *advice, const struct findings *findings,
                 const struct settings *settings) {
    const struct figures *figures = &findings->figures;
    size_t full = choose_encoder(figures);
    size_t chosen = choose_history(figures, full);
    *advice = (struct advice){.server_compresses = server_compresses(findings),
                              .packing = figures_packing(figures)};
    advice->verdict = judge(advice, figures, chosen);
    switch (advice->verdict) {
    case VERDICT_NO_MESSAGES:
        explain_silence(findings, &advice->reason);
        break;
    case VERDICT_COMPRESS:
        advice->trial = &trials[chosen];
        explain_choice(advice, figures, full, chosen, &advice->reason);
        command_line_write(advice->trial->flags, &findings->server, settings, &advice->command);
        break;
    case VERDICT_SERVER_COMPRESSES:
        explain_server(figures, chosen, &advice->reason);
        command_line_write("--mode strip", &findings->server, settings, &advice->command);
        break;
    case VERDICT_INCOMPRESSIBLE:
        explain_incompressible(advice, figures_saving(figures, chosen), &advice->reason);
        break;
    case VERDICT_TOO_LITTLE:
        buffer_print(&advice->reason,
                     "Compression would save %.0f%%: these messages are too short, too few or too "
                     "unlike each other. Leave them as they are, or probe more of them.",
                     figures_saving(figures, chosen));
        break;
    }
    explain_link(findings, &advice->link);
    write_notes(advice, findings, &advice->notes);
    return !advice->link.failed && !advice->reason.failed && !advice->command.failed &&
           !advice->notes.failed;
}

void advice_release(struct advice *advice) {
    buffer_release(&advice->reason);
    buffer_release(&advice->command);
    buffer_release(&advice->link);
    buffer_release(&advice->notes);
}
