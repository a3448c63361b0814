#include "commands/traffic/capture.h"

#include "commands/traffic/base64.h"
#include "config/scan.h"
#include "ws/frame.h"

#define NEITHER_FORMAT "expected a JSONL recording or a HAR file"

/* Within this file, CAPTURE_STARVED also stands for a token that makes no event. */

static uint64_t current_line(const struct capture *capture) {
    return capture->outline.json.line_ends + 1;
}

/* A JSONL record that breaks off shows only on a later line, when the next one has begun. */
static uint64_t line_to_blame(const struct capture *capture) {
    bool in_jsonl_record =
        capture->outline.json.depth > 0 && !capture->is_har && !capture->record.may_be_har;
    return in_jsonl_record ? capture->record.line : current_line(capture);
}

static enum capture_event fail(struct capture *capture, uint64_t line, const char *fault) {
    capture->fault = fault;
    capture->fault_line = line;
    return CAPTURE_FAULT;
}

/* Records */

static enum record_kind kind_of(bool is_har, struct bytes type) {
    if (bytes_equal(type, is_har ? "send" : "text") ||
        bytes_equal(type, is_har ? "receive" : "binary"))
        return KIND_MESSAGE;
    if (bytes_equal(type, "open"))
        return KIND_OPEN;
    if (bytes_equal(type, "close"))
        return KIND_CLOSE;
    return bytes_equal(type, is_har ? "error" : "gap") ? KIND_GAP : KIND_UNKNOWN;
}

/* FNV-1a. */
static uint64_t hash_of(struct bytes name) {
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < name.length; i++)
        hash = (hash ^ name.data[i]) * 0x100000001b3;
    return hash;
}

/* 0 for what is no count of anything. The limit keeps sums far from overflow. */
static uint64_t count_in(struct bytes text) {
    uint64_t count;
    return parse_whole_number(text, UINT64_C(1) << 40, &count) ? count : 0;
}

static void take_content(struct capture *capture, enum spot spot) {
    struct json_reader *json = &capture->outline.json;
    struct buffer spare = capture->content;
    capture->content = json->text;
    json->text = spare;
    capture->record.form = spot == SPOT_DATA ? CONTENT_TEXT : CONTENT_BASE64;
    capture->sample.is_cut |= json->text_is_cut;
}

static const char *decode_content(struct capture *capture) {
    const char *fault =
        base64_decode(buffer_bytes(&capture->content), capture->sample.is_cut, &capture->decoded);
    capture->sample.content = buffer_bytes(&capture->decoded);
    return fault;
}

static enum capture_event end_message(struct capture *capture) {
    const struct capture_record *record = &capture->record;
    const char *fault = NULL;
    if (record->opcode != OPCODE_TEXT && record->opcode != OPCODE_BINARY)
        return CAPTURE_STARVED;
    if (record->form == CONTENT_NONE)
        fault = capture->sample.is_cut ? NULL : "a message has no \"data\" or \"base64\" string";
    else if (record->form == CONTENT_BASE64 || record->opcode == OPCODE_BINARY)
        fault = decode_content(capture);
    else
        capture->sample.content = buffer_bytes(&capture->content);
    capture->entry_has_messages = capture->is_har;
    return fault ? fail(capture, record->line, fault) : CAPTURE_MESSAGE;
}

static enum capture_event end_record(struct capture *capture) {
    if (!capture->is_har)
        servers_end_mention(&capture->servers, capture->record.kind == KIND_OPEN);
    switch (capture->record.kind) {
    case KIND_UNSAID:
        return fail(capture, capture->record.line,
                    capture->is_har ? "a message has no \"type\""
                                    : "a record has no \"type\": " NEITHER_FORMAT);
    case KIND_MESSAGE:
        return end_message(capture);
    case KIND_OPEN:
        return CAPTURE_OPEN;
    case KIND_CLOSE:
        return CAPTURE_CLOSE;
    case KIND_GAP:
        /* In a browser's own file, an error tells why the connection failed. Nothing is missing. */
        return capture->is_har && !capture->servers.mention.is_proxied ? CAPTURE_STARVED
                                                                       : CAPTURE_GAP;
    default:
        return CAPTURE_STARVED;
    }
}

static enum capture_event end_entry(struct capture *capture) {
    bool had_messages = capture->entry_has_messages;
    servers_end_mention(&capture->servers, had_messages);
    capture->entry_has_messages = false;
    capture->sample = (struct sample){.connection = capture->entries++};
    return had_messages ? CAPTURE_CLOSE : CAPTURE_STARVED;
}

/* Tokens */

static void take_value(struct capture *capture, enum spot spot) {
    struct bytes text = buffer_bytes(&capture->outline.json.text);
    struct sample *sample = &capture->sample;
    switch (spot) {
    case SPOT_RECORD:
    case SPOT_MESSAGE:
        *sample = (struct sample){.connection = capture->entries};
        capture->record =
            (struct capture_record){.opcode = OPCODE_TEXT, .line = current_line(capture)};
        break;
    case SPOT_TYPE:
        capture->record.kind = kind_of(capture->is_har, text);
        sample->from_client |= bytes_equal(text, "send");
        break;
    case SPOT_CONN:
        sample->connection = hash_of(text);
        break;
    case SPOT_FROM:
        sample->from_client = bytes_equal(text, "client");
        break;
    case SPOT_SIZE:
        sample->size = count_in(text);
        break;
    case SPOT_UPSTREAM_BYTES:
        sample->server_leg_bytes = count_in(text);
        break;
    case SPOT_TRUNCATED:
        sample->is_cut |= bytes_equal(text, "true");
        break;
    case SPOT_OPCODE:
        capture->record.opcode = count_in(text);
        break;
    case SPOT_DATA:
    case SPOT_BASE64:
        take_content(capture, spot);
        break;
    case SPOT_LOG:
        capture->record.may_be_har = capture->record.kind == KIND_UNSAID;
        break;
    case SPOT_ENTRIES:
        capture->is_har |= capture->record.kind == KIND_UNSAID;
        break;
    default:
        servers_take(&capture->servers, spot, text);
    }
}

static enum capture_event take_end(struct capture *capture, enum spot spot) {
    if (spot == (capture->is_har ? SPOT_MESSAGE : SPOT_RECORD))
        return end_record(capture);
    if (spot == SPOT_HEADER)
        servers_end_header(&capture->servers);
    return spot == SPOT_ENTRY ? end_entry(capture) : CAPTURE_STARVED;
}

/* After a power cut, a file system may show zeros in place of what it had not yet written. */
static enum capture_event skip_zeros(struct capture *capture, struct bytes *in) {
    while (in->length > 0 && *in->data == 0)
        bytes_take(in, 1);
    capture->in_zeros = true;
    return in->length == 0 ? CAPTURE_STARVED
                           : fail(capture, current_line(capture), "unexpected zero bytes");
}

static enum capture_event fail_syntax(struct capture *capture) {
    if (capture->record.line == 0)
        return fail(capture, current_line(capture), NEITHER_FORMAT);
    return fail(capture, line_to_blame(capture), capture->outline.json.fault);
}

static enum capture_event read_tokens(struct capture *capture, struct bytes *in) {
    enum capture_event event = CAPTURE_STARVED;
    while (event == CAPTURE_STARVED && in->length > 0 && !capture->in_zeros) {
        bool between_records = capture->outline.json.depth == 0;
        enum spot spot;
        enum json_token token = outline_next(&capture->outline, in, &spot);
        if (token == JSON_FAULT)
            return in->length > 0 && *in->data == 0 && capture->record.line > 0
                       ? skip_zeros(capture, in)
                       : fail_syntax(capture);
        if (between_records && token != JSON_OBJECT && token != JSON_STARVED)
            return fail(capture, current_line(capture), "this is no JSON object: " NEITHER_FORMAT);
        if (token == JSON_END)
            event = take_end(capture, spot);
        else
            take_value(capture, spot);
    }
    return capture->in_zeros ? skip_zeros(capture, in) : event;
}

/* The file */

static const char *foreign_format(struct bytes lead) {
    if (bytes_start_with(lead, "\x1f\x8b"))
        return "this is gzip data: unpack it first, or give it on standard input through zcat";
    if (bytes_start_with(lead, "\xff\xfe") || bytes_start_with(lead, "\xfe\xff"))
        return "this is UTF-16 text: convert it to UTF-8 first";
    return bytes_equal(lead, "\n\r\r\n") ? "this is a pcapng file: " NEITHER_FORMAT : NULL;
}

static enum capture_event read_lead(struct capture *capture) {
    struct bytes lead = {capture->lead, capture->lead_length};
    const char *foreign = foreign_format(lead);
    if (foreign)
        return fail(capture, 0, foreign);
    if (bytes_start_with(lead, "\xef\xbb\xbf"))
        bytes_take(&lead, 3);
    /* So few bytes may hold a fault, but no event. */
    return read_tokens(capture, &lead);
}

enum capture_event capture_next(struct capture *capture, struct bytes *in) {
    while (capture->lead_length < sizeof capture->lead && in->length > 0) {
        capture->lead[capture->lead_length++] = *bytes_take(in, 1).data;
        if (capture->lead_length == sizeof capture->lead && read_lead(capture) == CAPTURE_FAULT)
            return CAPTURE_FAULT;
    }
    return read_tokens(capture, in);
}

uint64_t capture_finish(struct capture *capture, bool at_end) {
    const struct json_reader *json = &capture->outline.json;
    servers_end_mention(&capture->servers, capture->entry_has_messages);
    if (!at_end ||
        (capture->lead_length < sizeof capture->lead && read_lead(capture) == CAPTURE_FAULT))
        return 0;
    if (json->depth == 0 && json->within != WITHIN_NOTHING && !capture->in_zeros)
        fail(capture, current_line(capture), "this is no JSON object: " NEITHER_FORMAT);
    return json->depth > 0 || capture->in_zeros ? line_to_blame(capture) : 0;
}

void capture_release(struct capture *capture) {
    json_release(&capture->outline.json);
    servers_release(&capture->servers);
    buffer_release(&capture->content);
    buffer_release(&capture->decoded);
}
