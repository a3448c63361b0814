#include "commands/traffic/lines.h"

#include "commands/traffic/base64.h"
#include "config/scan.h"

/* Returns whether the line has ended. */
static bool gather(struct lines *lines, struct bytes *in) {
    size_t before = in->length;
    struct bytes part = bytes_take_until(in, '\n');
    bool has_ended = part.length < before;
    buffer_append(&lines->text, bytes_take(&part, SAMPLE_CONTENT_MAX - lines->text.length));
    lines->is_cut |= part.length > 0;
    return has_ended;
}

/* Returns whether it holds a message. */
static bool end_line(struct lines *lines) {
    struct bytes text = buffer_bytes(&lines->text);
    if (++lines->number == 1)
        take_prefix(&text, "\xef\xbb\xbf");
    if (text.length > 0 && text.data[text.length - 1] == '\r')
        text.length--;
    if (lines->text.failed) {
        lines->fault = "out of memory";
    } else if (lines->is_base64) {
        lines->fault = base64_decode(bytes_trim(text), lines->is_cut, &lines->decoded);
        text = buffer_bytes(&lines->decoded);
    } else if (text.length > 0 && memchr(text.data, 0, text.length)) {
        lines->fault = "this is not text: give binary messages as lines of base64";
    }
    lines->sample = (struct sample){.content = text, .is_cut = lines->is_cut};
    lines->is_cut = false;
    buffer_clear(&lines->text);
    return text.length > 0 && !lines->fault;
}

bool lines_next(struct lines *lines, struct bytes *in, bool at_end) {
    while (!lines->fault && (gather(lines, in) || (at_end && lines->text.length > 0))) {
        if (end_line(lines))
            return true;
    }
    return false;
}

void lines_release(struct lines *lines) {
    buffer_release(&lines->text);
    buffer_release(&lines->decoded);
}
