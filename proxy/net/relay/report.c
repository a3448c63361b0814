/* The one log line of a relay that has ended. */
#include "net/clock.h"
#include "net/relay/state.h"

#include <stdio.h>

enum { LOGGED_TEXT_MAX = 160 };

char *copy_for_log(struct bytes text) {
    if (text.length == 0)
        return NULL;
    return strndup((const char *)text.data, size_min(text.length, LOGGED_TEXT_MAX));
}

static void log_who(struct log_line *line, const struct relay *relay) {
    char address[IP_TEXT_SIZE];
    log_number(line, "conn", relay->id);
    log_text(line, "client", ip_address_text(&relay->endpoints.source, address));
    if (relay->forwarded_for)
        log_text(line, "forwarded_for", relay->forwarded_for);
    if (relay->route) {
        log_text(line, "route", relay->route->name);
        log_text(line, "upstream", upstream_text(relay, address));
    }
    if (relay->path)
        log_text(line, "path", relay->path);
}

static void log_traffic(struct log_line *line, const struct relay *relay) {
    const struct leg *client = &relay->client;
    const struct leg *upstream = &relay->upstream;
    if (relay->phase == PHASE_WEBSOCKET) {
        log_text(line, "mode", mode_name(relay->settings->policy.mode));
        log_text(line, "client_codec", client->extensions ? client->extensions : "none");
        log_text(line, "upstream_codec", upstream->extensions ? upstream->extensions : "none");
        log_number(line, "client_messages", client->pipe.messages);
        log_number(line, "upstream_messages", upstream->pipe.messages);
    } else {
        log_number(line, "requests", relay->requests);
        if (relay->status)
            log_number(line, "status", (uint64_t)relay->status);
    }
    log_number(line, "client_in", client->wire.bytes_in);
    log_number(line, "client_out", client->wire.bytes_out);
    log_number(line, "upstream_in", upstream->wire.bytes_in);
    log_number(line, "upstream_out", upstream->wire.bytes_out);
    log_seconds(line, "seconds", clock_now() - relay->started_at);
}

static uint16_t close_code_of(const struct relay *relay) {
    const struct ending *ending = &relay->ending;
    if (relay->phase != PHASE_WEBSOCKET)
        return 0;
    if (ending->failure || !ending->cause)
        return failure_info(ending->failure)->close_code;
    uint16_t code = ending->cause->pipe.close_code;
    return code ? code : ending->cause->other->pipe.close_code;
}

static void log_why(struct log_line *line, const struct relay *relay) {
    const struct ending *ending = &relay->ending;
    enum failure outcome = ending_outcome(relay);
    const struct failure_info *info = failure_info(outcome);
    const char *leg = ending->cause == &relay->client ? "client" : "upstream";
    log_text(line, "reason", info->label);
    log_text(line, "by", ending->cause ? leg : "proxy");
    if (close_code_of(relay))
        log_number(line, "code", close_code_of(relay));
    if (ending->fault) {
        char detail[256];
        (void)snprintf(detail, sizeof detail, "%s: %s", info->text, ending->fault);
        log_text(line, "detail", detail);
    } else if (outcome) {
        log_text(line, "detail", info->text);
    }
}

/* What an operator may have to act on, as against what clients do every day. */
static enum log_level level_of(const struct relay *relay) {
    enum failure failure = relay->ending.failure;
    bool ordinary =
        failure == FAILURE_NONE || failure == FAILURE_IDLE || failure == FAILURE_SHUTDOWN;
    return ordinary ? LEVEL_INFO : LEVEL_WARN;
}

void relay_report(const struct relay *relay) {
    /* A balancer's check, which only connects, is not worth a line. */
    if (relay->requests == 0 && relay->ending.failure == FAILURE_NONE)
        return;
    struct log_line line;
    if (!log_begin(&line, relay->worker->commons->log, level_of(relay), "closed"))
        return;
    log_who(&line, relay);
    log_traffic(&line, relay);
    log_why(&line, relay);
    log_end(&line);
}
