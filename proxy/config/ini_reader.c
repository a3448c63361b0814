/* inih silently cuts long lines and headings, joins an indented line to the one before, knows no
 * quotes, counts no lines for its handler and never reports a heading. So it is fed one clean line
 * at a time, and each value is carried past it. */
#include "config/ini_reader.h"

#include "config/quoting.h"
#include "config/scan.h"
#include "config/text_file.h"

#include <ini.h>

enum { INIH_HEADING_MOST = 49 };

static const char valid_line[] = "KEY = VALUE, a [heading] or a # comment";

struct reader {
    struct bytes rest;
    struct buffer line;
    struct bytes value;
    bool heading_unreported;
    bool entry_awaited; /* inih has a line, and skips it if it is malformed */
    bool stopped;
    ini_visitor *visit;
    void *context;
    struct ini_fault *fault;
};

static struct bytes stop(struct reader *reader, const char *expected) {
    reader->stopped = true;
    reader->fault->expected = expected;
    return (struct bytes){0};
}

/* The next line that holds more than a comment; empty at the end. */
static struct bytes next_line(struct reader *reader) {
    while (reader->rest.length > 0) {
        reader->fault->line++;
        buffer_clear(&reader->line);
        if (!unquote_line(bytes_take_until(&reader->rest, '\n'), &reader->line))
            return stop(reader, "a closing quote");
        if (reader->line.failed)
            return stop(reader, "a line that fits in memory");
        struct bytes line = bytes_trim(buffer_bytes(&reader->line));
        /* A code page cannot be guessed, and a wrong guess would name another file. */
        if (line.length > 0 && !is_line_of_text(line))
            return stop(reader, "UTF-8, but the file was saved in another encoding");
        if (line.length > 0)
            return line;
    }
    return (struct bytes){0};
}

static struct bytes offer_heading(struct reader *reader, struct bytes line) {
    struct bytes after = line;
    struct bytes heading = bytes_take_until(&after, ']');
    bool only_comment_follows = after.length == 0 || strchr("#;", after.data[0]);
    if (heading.length == line.length || !only_comment_follows || bytes_contain(heading, ";"))
        return stop(reader, "a heading such as [route NAME], alone on its line");
    if (heading.length - 1 > INIH_HEADING_MOST)
        return stop(reader, "a shorter heading");
    reader->heading_unreported = true;
    return bytes_take(&line, heading.length + 1);
}

static struct bytes offer_key(struct reader *reader, struct bytes line) {
    struct bytes rest = line;
    size_t length = take_before_any(&rest, "=:").length;
    if (length == 0)
        return stop(reader, "a key before the value");
    struct bytes key = bytes_take(&line, length + 1);
    reader->value = bytes_trim(line);
    reader->entry_awaited = true;
    return key;
}

static struct bytes next_offer(struct reader *reader) {
    if (reader->entry_awaited)
        return stop(reader, valid_line);
    if (reader->heading_unreported) {
        /* An empty key makes inih tell the heading, even of a section without keys. */
        reader->heading_unreported = false;
        return bytes_of("=");
    }
    struct bytes line = next_line(reader);
    if (line.length == 0)
        return line;
    return line.data[0] == '[' ? offer_heading(reader, line) : offer_key(reader, line);
}

static char *feed(char *room, int room_size, void *stream) {
    struct reader *reader = stream;
    struct bytes offer = reader->stopped ? (struct bytes){0} : next_offer(reader);
    if (offer.length == 0)
        return NULL;
    /* Newer versions of inih read on until they have seen the line's end. */
    offer = bytes_take(&offer, (size_t)room_size - sizeof "\r\n");
    memcpy(room, offer.data, offer.length);
    memcpy(room + offer.length, "\n", sizeof "\n");
    return room;
}

static int report(void *user, const char *heading, const char *key, const char *value) {
    (void)value;
    struct reader *reader = user;
    if (reader->entry_awaited && !*key)
        return false;
    struct ini_entry entry = {.line = reader->fault->line,
                              .heading = bytes_trim(bytes_of(heading)),
                              .key = bytes_of(key),
                              .value = reader->value};
    reader->entry_awaited = false;
    reader->stopped = !reader->visit(reader->context, &entry);
    return !reader->stopped;
}

bool ini_read(struct bytes text, ini_visitor *visit, void *context, struct ini_fault *fault) {
    struct reader reader = {.rest = text, .visit = visit, .context = context, .fault = fault};
    *fault = (struct ini_fault){0};
    if (ini_parse_stream(feed, &reader, report, &reader) != 0 && !reader.stopped)
        stop(&reader, valid_line);
    buffer_release(&reader.line);
    return !reader.stopped;
}
