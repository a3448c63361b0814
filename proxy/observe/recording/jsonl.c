/* One JSON object a line. Scripts depend on these fields: add, but never rename. */
#include "base/json.h"
#include "handshake/head.h"
#include "observe/recording/format.h"

#include <inttypes.h>

static void append_name(struct buffer *out, const char *name) {
    buffer_append(out, BYTES(",\""));
    buffer_append_text(out, name);
    buffer_append(out, BYTES("\":"));
}

static void append_string(struct buffer *out, const char *name, struct bytes value) {
    append_name(out, name);
    json_append_string(out, value);
}

static void append_text(struct buffer *out, const char *name, const char *value) {
    append_string(out, name, bytes_of(value));
}

static void append_flag(struct buffer *out, const char *name, bool value) {
    append_name(out, name);
    buffer_append_text(out, value ? "true" : "false");
}

static void begin_line(struct buffer *out, uint64_t time, const struct conversation *conversation) {
    buffer_append(out, BYTES("{\"time\":\""));
    append_record_time(out, time);
    if (conversation)
        buffer_print(out, "\",\"conn\":%" PRIu64, conversation->conn);
    else
        buffer_append(out, BYTES("\""));
}

static void end_line(struct buffer *out) {
    buffer_append(out, BYTES("}\n"));
}

/* Pairs, because names repeat and their order counts. */
static void append_headers(struct buffer *out, const char *name, struct bytes head) {
    append_name(out, name);
    buffer_append(out, BYTES("["));
    struct bytes fields = fields_of(head);
    const char *before = "[";
    for (struct field field; head_next_field(&fields, &field); before = ",[") {
        buffer_append_text(out, before);
        json_append_string(out, field.name);
        buffer_append(out, BYTES(","));
        json_append_string(out, field.value);
        buffer_append(out, BYTES("]"));
    }
    buffer_append(out, BYTES("]"));
}

static void append_ends(struct buffer *out, const struct conversation *conversation) {
    struct buffer url = {0};
    conversation_append_url(conversation, &url);
    append_string(out, "url", buffer_bytes(&url));
    out->failed |= url.failed;
    buffer_release(&url);
    append_string(out, "path", conversation_target(conversation));
    char address[IP_TEXT_SIZE];
    append_text(out, "client", ip_address_text(&conversation->opening.client, address));
    append_text(out, "upstream", conversation->opening.upstream);
}

void jsonl_append_open(struct buffer *out, const struct conversation *conversation, uint64_t time) {
    const struct leg_handshake *client = &conversation->opening.legs[LEG_CLIENT];
    const struct leg_handshake *upstream = &conversation->opening.legs[LEG_UPSTREAM];
    begin_line(out, time, conversation);
    append_text(out, "from", record_sender_name(LEG_CLIENT));
    append_text(out, "type", record_type_name(RECORD_OPEN));
    if (conversation->resumed)
        append_flag(out, "resumed", true);
    append_ends(out, conversation);
    append_text(out, "route", conversation->route);
    append_text(out, "mode", mode_name(conversation->opening.mode));
    append_string(out, "subprotocol", field_value(client->response, "Sec-WebSocket-Protocol"));
    append_string(out, "client_extensions", client->extensions);
    append_string(out, "upstream_extensions", upstream->extensions);
    append_flag(out, "client_tls", client->tls);
    append_flag(out, "upstream_tls", upstream->tls);
    append_headers(out, "request_headers", client->request);
    append_headers(out, "response_headers", client->response);
    append_headers(out, "upstream_request_headers", upstream->request);
    append_headers(out, "upstream_response_headers", upstream->response);
    end_line(out);
}

static void append_closure(struct buffer *out, const struct record *record) {
    struct closure closure = record_closure(record);
    buffer_print(out, ",\"code\":%u", closure.code);
    append_string(out, "reason", closure.reason);
    if (record->type == RECORD_END)
        append_text(out, "cause", failure_info(record->failure)->label);
    if (record->by_proxy)
        append_flag(out, "by_proxy", true);
}

void jsonl_append_record(struct buffer *out, const struct conversation *conversation,
                         const struct record *record) {
    begin_line(out, record->time, conversation);
    buffer_print(out,
                 ",\"from\":\"%s\",\"type\":\"%s\",\"size\":%" PRIu64 ",\"client_bytes\":%" PRIu64
                 ",\"upstream_bytes\":%" PRIu64,
                 record_sender_name(record->from), record_type_name(record->type), record->size,
                 record->wire_bytes[LEG_CLIENT], record->wire_bytes[LEG_UPSTREAM]);
    if (record->type == RECORD_CLOSE || record->type == RECORD_END)
        append_closure(out, record);
    struct content content = record_content(record);
    if (content.truncated)
        append_flag(out, "truncated", true);
    append_name(out, content.is_text ? "data" : "base64");
    (content.is_text ? json_append_string : json_append_base64)(out, content.bytes);
    end_line(out);
}

void jsonl_append_gap(struct buffer *out, const struct conversation *conversation,
                      const struct gap *gap) {
    begin_line(out, gap->time, conversation);
    if (gap->dropped == 0)
        append_text(out, "from", record_sender_name(gap->from));
    append_text(out, "type", record_type_name(RECORD_BLIND));
    if (gap->dropped > 0)
        buffer_print(out, ",\"dropped\":%" PRIu64, gap->dropped);
    append_text(out, "cause", gap->cause);
    append_text(out, "reason", gap->reason);
    end_line(out);
}

static bool write_open(struct output *output, struct conversation *conversation, uint64_t time) {
    jsonl_append_open(&output->text, conversation, time);
    return output_flush(output);
}

static bool write_record(struct output *output, struct conversation *conversation,
                         const struct record *record) {
    jsonl_append_record(&output->text, conversation, record);
    return output_flush(output);
}

static bool write_gap(struct output *output, struct conversation *conversation,
                      const struct gap *gap) {
    jsonl_append_gap(&output->text, conversation, gap);
    return output_flush(output);
}

const struct format jsonl_format = {.open = write_open, .record = write_record, .gap = write_gap};
