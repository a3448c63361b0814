/* `wspress probe [OPTIONS] URL|FILE`: what a server negotiates, and what compression would save. */
#include "commands/commands.h"
#include "commands/output.h"
#include "commands/probe/command_line.h"
#include "commands/probe/inquiry.h"
#include "commands/probe/report.h"
#include "commands/stop_signals.h"
#include "commands/traffic/table.h"
#include "config/spelling.h"
#include "net/dictionary_store.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char help[] =
    "Usage: wspress probe [OPTIONS] URL\n"
    "       wspress probe [OPTIONS] FILE\n"
    "\n"
    "Listens to a WebSocket server, or reads a JSONL recording or a browser's HAR\n"
    "file (- is standard input). Reports what each compression setting would save\n"
    "and cost on those messages, and recommends a command line.\n"
    "\n"
    "  --time TIME                 Stop after this long; or off. Ctrl-C stops sooner.\n"
    "                              [default: 10s for a server, off for a file]\n"
    "  --count N                   Stop after this many messages, if that is sooner.\n"
    "  --dictionary FILE           Measure Shared Brotli with this dictionary, and\n"
    "                              not with one trained on the earlier messages.\n"
    "  --format lines|base64       The file has one message a line, as text or in\n"
    "                              base64. [default: recording]\n"
    "  --json                      Print the report as one JSON object.\n"
    "  -h, --help                  Print this text.\n"
    "\n"
    "For a server:\n"
    "  --send TEXT                 Send a text message once connected. Repeatable.\n"
    "  --send-file FILE            Send each line of a text file as a message, or any\n"
    "                              other file as one binary message. Repeatable.\n"
    "  --header 'NAME: VALUE'      Add a header to the request. Repeatable.\n"
    "  --subprotocol NAME          Offer a subprotocol. Repeatable.\n"
    "  --origin URL                Send this Origin, as a page from there would.\n"
    "  --upstream-ca PATH          Verify a wss:// server with these CAs.\n"
    "  --upstream-verify on|off    Verify its certificate and name. [default: on]\n"
    "  --ask-brotli on|off         Connect once more at the end, to learn whether it\n"
    "                              accepts permessage-brotli. [default: on]\n"
    "  --connect-timeout TIME      For connecting and the handshake. [default: 10s]\n"
    "\n"
    "Examples:\n"
    "  wspress probe wss://feed.example.com --send '{\"subscribe\":\"trades\"}'\n"
    "  wspress probe --json session.har\n";

static void report(const struct order *order, const struct findings *findings,
                   struct buffer *error) {
    struct advice advice;
    struct buffer text = {0};
    text.failed = !advice_make(&advice, findings, &order->settings);
    if (order->json)
        report_as_json(findings, &advice, &text);
    else
        report_as_text(findings, &advice, terminal_reads_utf8(), &text);
    if (text.failed)
        error->failed = true;
    else
        print_output(buffer_bytes(&text), error);
    buffer_release(&text);
    advice_release(&advice);
}

/* Without the query, which often holds a token. */
static const char *name_server(struct order *order) {
    const struct upstream *server = &order->settings.upstream;
    struct buffer url = {0};
    append_origin(server, &url);
    buffer_print(&url, "%.*s", (int)strcspn(server->path, "?"), server->path);
    const char *name = arena_copy(&order->arena, buffer_bytes(&url));
    buffer_release(&url);
    return name ? name : server->place.text;
}

static bool training_goes_on(void *progress, double share) {
    (void)share;
    progress_step(progress, "Training a dictionary");
    return true;
}

/* A fault in a file leaves nothing to report. Returns false without memory. */
static bool train(const struct inquiry *inquiry) {
    if (!inquiry->training || (inquiry->order->file && inquiry->fault->length > 0))
        return true;
    struct brotli_train_watcher watcher = {training_goes_on, inquiry->progress};
    return training_finish(inquiry->training, HOLD_OUT_PERCENT_USUAL, &watcher,
                           &inquiry->findings->trained) == BROTLI_TRAINED;
}

static void inquire(struct order *order, const struct link_dictionary *dictionary,
                    struct findings *findings, int stop_signals, struct buffer *error) {
    struct progress progress = {0};
    struct buffer fault = {0};
    struct training training = training_start(BROTLI_TRAINED_SIZE_USUAL);
    unsigned tried = dictionary ? TRIALS_ALL : TRIALS_ALL & ~TRIALS_WITH_DICTIONARY;
    struct survey *survey = survey_new(&findings->figures, tried, dictionary);
    if (!survey) {
        error->failed = true;
        return;
    }
    struct inquiry inquiry = {order,     findings,     survey, dictionary ? NULL : &training,
                              &progress, stop_signals, &fault};
    progress_start(&progress);
    if (order->file) {
        read_recording(&inquiry);
    } else {
        findings->name = name_server(order);
        findings->server = order->settings.upstream;
        listen_to_server(&inquiry);
    }
    bool whole = survey_finish(survey) && train(&inquiry) && !fault.failed && !order->arena.failed;
    training_release(&training);
    progress_erase(&progress);
    if (fault.length > 0) {
        append_escaped(error, bytes_of(findings->name));
        if (findings->fault_line > 0)
            buffer_print(error, ":%" PRIu64, findings->fault_line);
        buffer_append_text(error, ": ");
        buffer_append(error, buffer_bytes(&fault));
    }
    error->failed |= !whole;
    buffer_release(&fault);
}

static void probe_with(struct order *order, const struct link_dictionary *dictionary,
                       struct buffer *error) {
    int stop_signals = catch_stop_signals();
    if (stop_signals < 0) {
        buffer_print(error, "cannot start: %s", strerror(errno));
        return;
    }
    struct findings findings = {0};
    inquire(order, dictionary, &findings, stop_signals, error);
    close(stop_signals);
    /* A file can be mended and read again, but what a server sent before its fault cannot. */
    bool worth_saving = !order->file && findings.figures.messages > 0;
    if (!error->failed && (error->length == 0 || worth_saving))
        report(order, &findings, error);
    buffer_release(&findings.trained.dictionary);
}

static void probe(struct order *order, struct buffer *error) {
    struct dictionary_store loaded = {0};
    struct dictionary_list list = {0};
    struct text_list paths = {order->dictionary != NULL, &order->dictionary};
    if (dictionary_store_load(&loaded, NULL, paths, &list, error))
        probe_with(order, list.count > 0 ? list.items[0] : NULL, error);
    dictionary_store_release(&loaded);
}

enum exit_status command_probe(struct config_source source) {
    struct order order = {0};
    struct buffer error = {0};
    enum order_result result = order_read(&order, source.arguments, &error);
    if (result == ORDER_READ && order.action == ORDER_PROBE)
        probe(&order, &error);
    else if (result == ORDER_READ)
        print_output(order.action == ORDER_HELP ? BYTES(help)
                                                : BYTES("wspress " WSPRESS_VERSION "\n"),
                     &error);
    bool failed = report_error(&error);
    buffer_release(&error);
    order_release(&order);
    if (result == ORDER_BAD_USAGE)
        return EXIT_USAGE;
    return failed ? EXIT_FAILED : EXIT_DONE;
}
