#include "observe/recording/format.h"

#include "base/json.h"
#include "ws/close.h"

#include <errno.h>
#include <inttypes.h>
#include <time.h>

/* RFC 6455 7.1.5. */
enum { CLOSE_ABNORMAL = 1006 };

bool output_flush(struct output *output) {
    errno = ENOMEM;
    bool written = !output->text.failed &&
                   record_file_write(&output->file, buffer_bytes(&output->text), BYTES(""));
    buffer_clear(&output->text);
    return written;
}

const char *record_sender_name(enum leg_name from) {
    return from == LEG_CLIENT ? "client" : "upstream";
}

const char *record_type_name(enum record_type type) {
    static const char *const names[] = {
        [RECORD_OPEN] = "open", [RECORD_TEXT] = "text", [RECORD_BINARY] = "binary",
        [RECORD_PING] = "ping", [RECORD_PONG] = "pong", [RECORD_CLOSE] = "close",
        [RECORD_BLIND] = "gap", [RECORD_END] = "close",
    };
    return names[type];
}

struct content record_content(const struct record *record) {
    struct content content = {record->content, .truncated = record->content.length < record->size};
    content.is_text =
        record->type == RECORD_TEXT && text_validate(&content.bytes, content.truncated);
    return content;
}

struct closure record_closure(const struct record *record) {
    if (record->type == RECORD_CLOSE)
        return (struct closure){close_code(record->content), close_reason(record->content)};
    if (record->failure == FAILURE_NONE)
        return (struct closure){CLOSE_NO_STATUS, BYTES("a Close passed that was not recorded")};
    return (struct closure){CLOSE_ABNORMAL, bytes_of(failure_info(record->failure)->text)};
}

void append_record_time(struct buffer *out, uint64_t time) {
    time_t seconds = (time_t)(time / 1000000);
    struct tm utc;
    char text[sizeof "2000-01-01T00:00:00"];
    size_t length = strftime(text, sizeof text, "%FT%T", gmtime_r(&seconds, &utc));
    buffer_print(out, "%.*s.%06uZ", (int)length, text, (unsigned)(time % 1000000));
}

void append_gap_sentence(struct buffer *out, const struct gap *gap) {
    if (gap->dropped > 0)
        buffer_print(out, "%" PRIu64 " record%s dropped: %s", gap->dropped,
                     gap->dropped == 1 ? "" : "s", gap->reason);
    else
        buffer_print(out, "nothing more from the %s can be decoded: %s",
                     record_sender_name(gap->from), gap->reason);
}
