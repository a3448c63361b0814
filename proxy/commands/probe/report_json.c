#include "base/json.h"
#include "commands/probe/report.h"

#include <inttypes.h>

static const char *const source_names[] = {[SOURCE_SERVER] = "server",
                                           [SOURCE_JSONL] = "jsonl",
                                           [SOURCE_HAR] = "har",
                                           [SOURCE_LINES] = "lines"};

static const char *const ending_names[] = {
    [ENDING_TIME] = "time",        [ENDING_COUNT] = "count",     [ENDING_SIGNAL] = "interrupted",
    [ENDING_CLOSED] = "closed",    [ENDING_DROPPED] = "dropped", [ENDING_FAULT] = "fault",
    [ENDING_FILE] = "end-of-file",
};

static const char *const verdict_names[] = {
    [VERDICT_NO_MESSAGES] = "no-messages",
    [VERDICT_COMPRESS] = "compress",
    [VERDICT_SERVER_COMPRESSES] = "server-compresses",
    [VERDICT_INCOMPRESSIBLE] = "incompressible",
    [VERDICT_TOO_LITTLE] = "too-little",
};

/* Each of these appends one member, and the comma after it. */

/* Text without `data` is null. */
static void put_bytes(const char *name, struct bytes text, struct buffer *out) {
    buffer_print(out, "\"%s\":", name);
    if (text.data)
        json_append_string(out, text);
    buffer_append_text(out, text.data ? "," : "null,");
}

static void put_text(const char *name, const char *text, struct buffer *out) {
    put_bytes(name, text ? bytes_of(text) : (struct bytes){0}, out);
}

static void put_count(const char *name, uint64_t count, struct buffer *out) {
    buffer_print(out, "\"%s\":%" PRIu64 ",", name, count);
}

static void put_figure(const char *name, bool known, int decimals, double value,
                       struct buffer *out) {
    if (known)
        buffer_print(out, "\"%s\":%.*f,", name, decimals, value);
    else
        put_text(name, NULL, out);
}

static void put_truth(const char *name, bool truth, struct buffer *out) {
    buffer_print(out, "\"%s\":%s,", name, truth ? "true" : "false");
}

/* `ending` takes the place of the last member's comma. */
static void end_with(const char *ending, struct buffer *out) {
    if (out->length > 0 && out->data[out->length - 1] == ',')
        out->length--;
    buffer_append_text(out, ending);
}

static void put_server(const struct findings *findings, const struct advice *advice,
                       struct buffer *out) {
    const struct figures *figures = &findings->figures;
    buffer_append_text(out, "\"server\":{");
    put_bytes("extensions", findings->extensions, out);
    put_bytes("subprotocol",
              findings->subprotocol.length ? findings->subprotocol : (struct bytes){0}, out);
    put_truth("compresses", advice->server_compresses, out);
    if (findings->brotli == BROTLI_ANSWER_UNKNOWN)
        put_text("accepts_brotli", NULL, out);
    else
        put_truth("accepts_brotli", findings->brotli == BROTLI_ANSWER_ACCEPTS, out);
    put_figure("saved_percent", figures->server_leg_bytes > 0, 2,
               percent_saved(figures->server_leg_plain_bytes, figures->server_leg_bytes), out);
    put_figure("close_code", findings->ending == ENDING_CLOSED, 0, findings->close_code, out);
    put_bytes("close_reason", findings->close_reason, out);
    end_with("},", out);
}

static void put_traffic(const struct findings *findings, const struct advice *advice,
                        struct buffer *out) {
    const struct figures *figures = &findings->figures;
    buffer_append_text(out, "\"traffic\":{");
    put_count("messages", figures->messages, out);
    put_count("client_messages", figures->client_messages, out);
    put_count("connections", figures->connections, out);
    put_count("content_bytes", figures->content_bytes, out);
    put_count("plain_bytes", figures->plain_bytes, out);
    put_text("already_compressed", packing_name(advice->packing), out);
    put_count("truncated_messages", figures->cut_messages, out);
    put_count("skipped_messages", figures->left_messages, out);
    put_count("gaps", findings->gaps, out);
    put_truth("cut_short", findings->cut_line > 0, out);
    end_with("},", out);
}

static void put_settings(const struct figures *figures, struct buffer *out) {
    buffer_append_text(out, "\"settings\":[");
    for (size_t i = 0; i < TRIAL_COUNT && figures->messages > 0; i++) {
        if (!figures_have_tried(figures, i))
            continue;
        const struct trial_result *result = &figures->results[i];
        buffer_append_text(out, "{");
        put_text("name", trials[i].name, out);
        put_text("codec", codec_name(trials[i].terms.kind), out);
        put_text("flags", trials[i].flags, out);
        put_count("bytes", result->bytes, out);
        put_figure("saved_percent", true, 2, percent_saved(figures->plain_bytes, result->bytes),
                   out);
        put_count("cpu_ns_per_message", result->cpu_nanoseconds / figures->messages, out);
        put_count("memory_bytes", result->memory, out);
        end_with("},", out);
    }
    end_with("],", out);
}

static void put_training(const struct trained *trained, struct buffer *out) {
    if (trained->held_out.messages == 0) {
        put_text("training", NULL, out);
        return;
    }
    buffer_append_text(out, "\"training\":{");
    put_count("dictionary_bytes", trained->dictionary.length, out);
    put_count("trained_messages", trained->messages, out);
    put_count("messages", trained->held_out.messages, out);
    put_count("plain_bytes", trained->held_out.plain_bytes, out);
    put_settings(&trained->held_out, out);
    end_with("},", out);
}

static void put_advice(const struct advice *advice, struct buffer *out) {
    buffer_append_text(out, "\"recommendation\":{");
    put_text("verdict", verdict_names[advice->verdict], out);
    put_text("setting", advice->trial ? advice->trial->name : NULL, out);
    put_bytes("command", buffer_bytes(&advice->command), out);
    put_bytes("reason", buffer_bytes(&advice->reason), out);
    put_bytes("link", buffer_bytes(&advice->link), out);
    end_with("},\"notes\":[", out);
    for (struct bytes rest = buffer_bytes(&advice->notes); rest.length > 0;) {
        json_append_string(out, bytes_take_until(&rest, '\n'));
        buffer_append_text(out, ",");
    }
    end_with("],", out);
}

void report_as_json(const struct findings *findings, const struct advice *advice,
                    struct buffer *out) {
    buffer_append_text(out, "{");
    put_text("source", findings->name, out);
    put_text("kind", source_names[findings->source], out);
    put_text("stopped", ending_names[findings->ending], out);
    put_figure("seconds", true, 3, (double)findings->milliseconds / 1000, out);
    put_server(findings, advice, out);
    put_traffic(findings, advice, out);
    put_settings(&findings->figures, out);
    put_training(&findings->trained, out);
    put_advice(advice, out);
    end_with("}\n", out);
}
