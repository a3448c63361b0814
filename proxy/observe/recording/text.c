/* The view for people: a line for each record, in which a peer's bytes cannot steer a terminal. */
#include "base/json.h"
#include "observe/recording/format.h"

#include <inttypes.h>
#include <time.h>

/* Enough to recognise a binary message by; the other formats have the rest. */
enum { HEX_BYTES_MAX = 48 };

/* Parameters of the terminal's "select graphic rendition". */
#define PLAIN "0"
#define FAINT "2"
#define RED "31"
#define GREEN "32"
#define YELLOW "33"
#define MAGENTA "35"
#define CYAN "36"

static void paint(struct output *output, const char *colour) {
    if (output->coloured)
        buffer_print(&output->text, "\x1b[0;%sm", colour);
}

/* Controls, and what reorders, hides or breaks a line. */
static bool needs_escape(uint32_t code_point) {
    static const struct {
        uint32_t first, last;
    } ranges[] = {{0, 0x1f},        {0x7f, 0x9f},     {0x61c, 0x61c},   {0x200b, 0x200b},
                  {0x200e, 0x200f}, {0x2028, 0x202e}, {0x2060, 0x206f}, {0xfeff, 0xfeff}};
    for (size_t i = 0; i < COUNT_OF(ranges) && code_point >= ranges[i].first; i++) {
        if (code_point <= ranges[i].last)
            return true;
    }
    return false;
}

static void append_escaped(struct output *output, struct bytes text) {
    struct buffer *out = &output->text;
    while (text.length > 0) {
        uint32_t code_point = 0;
        size_t length = text_first_character(text, &code_point);
        struct bytes character = bytes_take(&text, size_max(length, 1));
        if (length > 0 && !needs_escape(code_point)) {
            buffer_append(out, character);
            continue;
        }
        uint8_t byte = character.data[0];
        paint(output, YELLOW);
        if (length > 1)
            buffer_print(out, "\\u%04" PRIx32, code_point);
        else if (byte == '\n' || byte == '\r' || byte == '\t')
            buffer_append_text(out, byte == '\n' ? "\\n" : byte == '\r' ? "\\r" : "\\t");
        else
            buffer_print(out, "\\x%02x", byte);
        paint(output, PLAIN);
    }
}

static void begin_line(struct output *output, uint64_t time,
                       const struct conversation *conversation) {
    time_t seconds = (time_t)(time / 1000000);
    struct tm local = {0};
    localtime_r(&seconds, &local);
    paint(output, FAINT);
    buffer_print(&output->text, "%02d:%02d:%02d.%03u ", local.tm_hour, local.tm_min, local.tm_sec,
                 (unsigned)(time % 1000000 / 1000));
    if (conversation)
        buffer_print(&output->text, "#%" PRIu64 " ", conversation->conn);
}

static void append_label(struct output *output, const char *colour, const char *who,
                         enum record_type type) {
    paint(output, colour);
    buffer_print(&output->text, "%-8s %-6s ", who, record_type_name(type));
    paint(output, PLAIN);
}

static bool end_line(struct output *output) {
    paint(output, PLAIN);
    buffer_append(&output->text, BYTES("\n"));
    return output_flush(output);
}

static void append_agreement(struct output *output, const struct opening *opening,
                             enum leg_name leg) {
    struct bytes extensions = opening->legs[leg].extensions;
    buffer_print(&output->text, ", %s leg: ", record_sender_name(leg));
    append_escaped(output, extensions.length > 0 ? extensions : BYTES("plain"));
}

static bool write_open(struct output *output, struct conversation *conversation, uint64_t time) {
    const struct opening *opening = &conversation->opening;
    begin_line(output, time, conversation);
    append_label(output, GREEN, record_sender_name(LEG_CLIENT), RECORD_OPEN);
    struct buffer url = {0};
    conversation_append_url(conversation, &url);
    append_escaped(output, buffer_bytes(&url));
    buffer_release(&url);
    char address[IP_TEXT_SIZE];
    buffer_print(&output->text, "%s from %s to ", conversation->resumed ? " (resumed)" : "",
                 ip_address_text(&opening->client, address));
    append_escaped(output, bytes_of(opening->upstream));
    buffer_print(&output->text, ", route %s, mode %s", conversation->route,
                 mode_name(opening->mode));
    append_agreement(output, opening, LEG_CLIENT);
    append_agreement(output, opening, LEG_UPSTREAM);
    return end_line(output);
}

static void append_content(struct output *output, const struct record *record) {
    struct content content = record_content(record);
    paint(output, FAINT);
    buffer_print(&output->text, "%6" PRIu64 " B ", record->size);
    paint(output, PLAIN);
    if (record->type == RECORD_BINARY) {
        struct bytes shown = bytes_take(&content.bytes, HEX_BYTES_MAX);
        for (size_t i = 0; i < shown.length; i++)
            buffer_print(&output->text, " %02x", shown.data[i]);
        content.truncated = shown.length < record->size;
    } else {
        buffer_append(&output->text, BYTES(" "));
        append_escaped(output, content.bytes);
    }
    if (content.truncated) {
        paint(output, YELLOW);
        buffer_append_text(&output->text, " [truncated]");
    }
}

static bool write_record(struct output *output, struct conversation *conversation,
                         const struct record *record) {
    const char *colour = record->from == LEG_CLIENT ? CYAN : MAGENTA;
    begin_line(output, record->time, conversation);
    append_label(output, record->type == RECORD_END ? RED : colour,
                 record->by_proxy ? "proxy" : record_sender_name(record->from), record->type);
    if (record->type == RECORD_CLOSE || record->type == RECORD_END) {
        struct closure closure = record_closure(record);
        buffer_print(&output->text, "%u ", closure.code);
        append_escaped(output, closure.reason);
    } else {
        append_content(output, record);
    }
    return end_line(output);
}

static bool write_gap(struct output *output, struct conversation *conversation,
                      const struct gap *gap) {
    begin_line(output, gap->time, conversation);
    append_label(output, RED, "proxy", RECORD_BLIND);
    append_gap_sentence(&output->text, gap);
    return end_line(output);
}

const struct format text_format = {.open = write_open, .record = write_record, .gap = write_gap};
