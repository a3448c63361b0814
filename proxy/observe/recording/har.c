/* HAR 1.2 with Chrome's _webSocketMessages.
 *
 * An entry holds all of a connection's messages, so these wait on the shelf, a line each, until it
 * ends. Every write leaves the last entry's list of messages open, and the file's ending closes
 * that. So the file is valid JSON between any two writes. */
#include "base/json.h"
#include "handshake/head.h"
#include "observe/recording/format.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

enum {
    /* Padded to this, the ending can tell of a gap even when the disk has no room left. */
    ENDING_SIZE = 96,
    OPCODE_OF_ERRORS = -1, /* Chrome's, for a line that is no frame */
};

/* Writes and removes the first `length` bytes of the output's text. */
static bool write_front(struct output *output, size_t length, bool has_entry) {
    char comment[ENDING_SIZE / 2 + 20] = "";
    if (output->unplaced > 0)
        (void)snprintf(comment, sizeof comment, ",\"comment\":\"records dropped: %" PRIu64 "\"",
                       output->unplaced);
    char ending[ENDING_SIZE];
    memset(ending, ' ', sizeof ending);
    int used = snprintf(ending, sizeof ending, "%s\n]%s}}", has_entry ? "]}" : "", comment);
    ending[used] = ' ';
    ending[sizeof ending - 1] = '\n';

    errno = ENOMEM;
    bool written = !output->text.failed &&
                   record_file_write(&output->file, (struct bytes){output->text.data, length},
                                     (struct bytes){(const uint8_t *)ending, sizeof ending});
    if (written)
        buffer_drop_front(&output->text, length);
    else
        buffer_clear(&output->text);
    return written;
}

static bool begin(struct output *output) {
    output->entries = output->unplaced = 0;
    buffer_append_text(&output->text,
                       "{\"log\":{\"version\":\"1.2\",\"creator\":{\"name\":\"wspress\","
                       "\"version\":\"" WSPRESS_VERSION "\"},\"entries\":[\n");
    return write_front(output, output->text.length, false);
}

/* Messages */

static void begin_message(struct buffer *out, const struct conversation *conversation,
                          const char *type, uint64_t time, int opcode) {
    buffer_print(out, "%s{\"type\":\"%s\",\"time\":%" PRIu64 ".%06u,\"opcode\":%d,\"data\":",
                 conversation->messages.length > 0 ? "," : "", type, time / 1000000,
                 (unsigned)(time % 1000000), opcode);
}

static bool shelve_message(struct output *output, struct conversation *conversation) {
    buffer_append(&output->text, BYTES("}\n"));
    output->file.shared->writes++;
    errno = ENOMEM;
    bool shelved = !output->text.failed && shelf_append(&output->shelf, &conversation->messages,
                                                        buffer_bytes(&output->text));
    buffer_clear(&output->text);
    return shelved;
}

/* Like Chrome, it lists no control frames. */
static bool write_record(struct output *output, struct conversation *conversation,
                         const struct record *record) {
    if (record->type != RECORD_TEXT && record->type != RECORD_BINARY)
        return true;
    struct buffer *out = &output->text;
    struct content content = record_content(record);
    begin_message(out, conversation, record->from == LEG_CLIENT ? "send" : "receive", record->time,
                  content.is_text ? OPCODE_TEXT : OPCODE_BINARY);
    (content.is_text ? json_append_string : json_append_base64)(out, content.bytes);
    if (record->type == RECORD_TEXT && !content.is_text)
        buffer_append_text(out, ",\"_invalidText\":true");
    if (content.truncated)
        buffer_print(out, ",\"_truncated\":true,\"_size\":%" PRIu64, record->size);
    return shelve_message(output, conversation);
}

static bool write_gap(struct output *output, struct conversation *conversation,
                      const struct gap *gap) {
    if (!conversation) {
        output->unplaced += gap->dropped;
        bool written = write_front(output, 0, output->entries > 0);
        output->unplaced -= written ? 0 : gap->dropped;
        return written;
    }
    struct buffer sentence = {0};
    append_gap_sentence(&sentence, gap);
    begin_message(&output->text, conversation, "error", gap->time, OPCODE_OF_ERRORS);
    json_append_string(&output->text, buffer_bytes(&sentence));
    buffer_release(&sentence);
    return shelve_message(output, conversation);
}

/* Entries */

static void append_string(struct buffer *out, const char *name, struct bytes value) {
    buffer_print(out, ",\"%s\":", name);
    json_append_string(out, value);
}

static void append_pair(struct buffer *out, bool is_first, struct bytes name, struct bytes value) {
    buffer_append_text(out, is_first ? "{\"name\":" : ",{\"name\":");
    json_append_string(out, name);
    append_string(out, "value", value);
    buffer_append(out, BYTES("}"));
}

/* What a request and a response have in common. */
static void append_head(struct buffer *out, struct bytes head) {
    buffer_append_text(out, ",\"httpVersion\":\"HTTP/1.1\",\"headers\":[");
    struct bytes fields = fields_of(head);
    bool is_first = true;
    for (struct field field; head_next_field(&fields, &field); is_first = false)
        append_pair(out, is_first, field.name, field.value);
    buffer_append_text(out, "],\"cookies\":[],\"headersSize\":-1,\"bodySize\":0");
}

static void append_request(struct buffer *out, const struct conversation *conversation) {
    struct buffer url = {0};
    conversation_append_url(conversation, &url);
    buffer_append_text(out, ",\"request\":{\"method\":\"GET\"");
    append_string(out, "url", buffer_bytes(&url));
    buffer_release(&url);
    append_head(out, conversation->opening.legs[LEG_CLIENT].request);
    buffer_append_text(out, ",\"queryString\":[");
    struct bytes query = conversation_target(conversation);
    bytes_take_until(&query, '?');
    for (bool is_first = true; query.length > 0; is_first = false) {
        struct bytes value = bytes_take_until(&query, '&');
        struct bytes name = bytes_take_until(&value, '=');
        append_pair(out, is_first, name, value);
    }
    buffer_append_text(out, "]}");
}

static void append_response(struct buffer *out, struct bytes response) {
    struct bytes rest = response;
    struct bytes line = bytes_take_until(&rest, '\n');
    bytes_take_until(&line, ' ');
    bytes_take_until(&line, ' ');
    buffer_append_text(out, ",\"response\":{\"status\":101");
    append_string(out, "statusText", bytes_trim(line));
    append_head(out, response);
    buffer_append_text(out, ",\"content\":{\"size\":0,\"mimeType\":\"x-unknown\"},"
                            "\"redirectURL\":\"\"}");
}

static void append_own_fields(struct buffer *out, const struct conversation *conversation) {
    const struct opening *opening = &conversation->opening;
    char address[IP_TEXT_SIZE];
    append_string(out, "_client", bytes_of(ip_address_text(&opening->client, address)));
    append_string(out, "_upstream", bytes_of(opening->upstream));
    buffer_print(out, ",\"_upstreamTls\":%s", opening->legs[LEG_UPSTREAM].tls ? "true" : "false");
    append_string(out, "_route", bytes_of(conversation->route));
    append_string(out, "_mode", bytes_of(mode_name(opening->mode)));
    append_string(out, "_upstreamExtensions", opening->legs[LEG_UPSTREAM].extensions);
    if (conversation->resumed)
        buffer_append_text(out, ",\"_resumed\":true");
    if (conversation->close_code == 0)
        return;
    buffer_print(out, ",\"_closeCode\":%u", conversation->close_code);
    append_string(out, "_closeReason",
                  (struct bytes){conversation->close_reason, conversation->close_reason_length});
}

static bool begin_entry(struct output *output, const struct conversation *conversation) {
    struct buffer *out = &output->text;
    uint64_t requested_at = conversation->opening.requested_at;
    /* The clock may have been set back in between. */
    double waited = conversation->opened_at > requested_at
                        ? (double)(conversation->opened_at - requested_at) / 1000
                        : 0;
    buffer_print(out, "%s{\"startedDateTime\":\"", output->entries > 0 ? "]},\n" : "");
    append_record_time(out, requested_at);
    buffer_print(out,
                 "\",\"time\":%.3f,\"timings\":{\"send\":0,\"wait\":%.3f,\"receive\":0},"
                 "\"cache\":{},\"connection\":\"%" PRIu64 "\"",
                 waited, waited, conversation->conn);
    append_request(out, conversation);
    append_response(out, conversation->opening.legs[LEG_CLIENT].response);
    append_own_fields(out, conversation);
    buffer_append_text(out, ",\"_resourceType\":\"websocket\",\"_webSocketMessages\":[\n");
    bool written = write_front(output, out->length, true);
    output->entries += written;
    return written;
}

/* Returns how many messages reached the file. */
static uint64_t copy_messages(struct output *output, struct shelf_space *messages) {
    struct buffer *text = &output->text;
    uint64_t copied = 0;
    while (messages->taken < messages->length) {
        size_t searched = text->length;
        if (!shelf_take(&output->shelf, messages, text))
            break;
        size_t whole = 0;
        uint64_t lines = 0;
        for (const uint8_t *end;
             (end = memchr(text->data + searched, '\n', text->length - searched)); lines++)
            searched = whole = (size_t)(end - text->data) + 1;
        if (lines > 0 && !write_front(output, whole, true))
            break;
        copied += lines;
    }
    buffer_clear(text);
    return copied;
}

static bool open_entry(struct output *output, struct conversation *conversation, uint64_t time) {
    (void)output, (void)conversation, (void)time;
    return true; /* it is written when the conversation leaves */
}

static uint64_t write_entry(struct output *output, struct conversation *conversation,
                            uint64_t time) {
    (void)time;
    struct shelf_space *messages = &conversation->messages;
    uint64_t lost = messages->items + 1;
    if (begin_entry(output, conversation))
        lost -= copy_messages(output, messages) + 1;
    int cause = errno;
    shelf_clear(&output->shelf, messages);
    errno = cause;
    return lost;
}

const struct format har_format = {begin,     open_entry,  write_record,
                                  write_gap, write_entry, .uses_shelf = true};
