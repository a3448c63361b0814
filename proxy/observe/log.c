#include "observe/log.h"

#include "observe/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    QUEUE_BYTES = 2 << 20, /* about 6,000 connections that end in the same moment */
    USUAL_LINE_SIZE = 512,
    MESSAGE_MAX = 1024,
};

struct log {
    struct spool *spool;
    _Atomic enum log_format format;
    _Atomic enum log_level level;
    atomic_size_t dropped; /* since the last line that got through */
    _Atomic uint64_t dropped_ever;
};

struct log *log_new(void) {
    struct log *log = calloc(1, sizeof *log);
    int fd = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    if (log && (log->spool = spool_new(fd, QUEUE_BYTES))) {
        log_set_style(log, LOG_TEXT, LEVEL_INFO);
        return log;
    }
    close(fd);
    free(log);
    return NULL;
}

void log_free(struct log *log) {
    spool_free(log->spool);
    free(log);
}

void log_set_style(struct log *log, enum log_format format, enum log_level level) {
    log->format = format;
    log->level = level;
}

static int open_destination(const char *path) {
    if (!path || strcmp(path, STANDARD_OUTPUT) == 0)
        return fcntl(path ? STDOUT_FILENO : STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    /* Without O_NONBLOCK, opening a FIFO would wait for its reader. */
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0640);
}

int log_open_file(const char *path, struct buffer *error) {
    int fd = open_destination(path);
    if (fd < 0)
        buffer_print(error, "cannot open log-file %s: %s", path ? path : "stderr", strerror(errno));
    return fd;
}

void log_set_file(struct log *log, int fd) {
    spool_redirect(log->spool, fd);
}

uint64_t log_dropped_lines(const struct log *log) {
    return log->dropped_ever;
}

/* At least `width` digits. printf would be most of the cost of a line. */
static void append_number(struct buffer *out, uint64_t value, size_t width) {
    uint8_t digits[20];
    size_t start = sizeof digits;
    for (; value > 0 || sizeof digits - start < width; value /= 10)
        digits[--start] = '0' + value % 10;
    buffer_append(out, (struct bytes){digits + start, sizeof digits - start});
}

static void append_time(struct buffer *out) {
    struct timespec now;
    struct tm utc;
    char text[sizeof "2000-01-01T00:00:00."];
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(text, sizeof text, "%FT%T.", gmtime_r(&now.tv_sec, &utc));
    buffer_append(out, (struct bytes){(const uint8_t *)text, length});
    append_number(out, (uint64_t)now.tv_nsec / 1000000, 3);
    buffer_append(out, BYTES("Z"));
}

static bool is_printable(uint8_t byte) {
    return byte >= ' ' && byte < 0x7f;
}

/* Leaves only printable ASCII. Within quotes it also escapes those, and the backslash. */
static void append_escaped(struct log_line *line, const char *text, bool in_quotes) {
    for (struct bytes rest = bytes_of(text); rest.length > 0;) {
        size_t plain = 0;
        while (plain < rest.length && is_printable(rest.data[plain]) &&
               !(in_quotes && (rest.data[plain] == '"' || rest.data[plain] == '\\')))
            plain++;
        buffer_append(&line->text, bytes_take(&rest, plain));
        if (rest.length == 0)
            break;
        uint8_t byte = *bytes_take(&rest, 1).data;
        if (is_printable(byte))
            buffer_print(&line->text, "\\%c", byte);
        else
            buffer_print(&line->text, line->format == LOG_JSON ? "\\u%04x" : "\\x%02x", byte);
    }
}

static void append_name(struct log_line *line, const char *name) {
    bool json = line->format == LOG_JSON;
    buffer_append_text(&line->text, json ? ",\"" : " ");
    buffer_append_text(&line->text, name);
    buffer_append_text(&line->text, json ? "\":" : "=");
}

static bool needs_quotes(const char *value) {
    for (const char *at = value; *at; at++) {
        if (!is_printable((uint8_t)*at) || *at == ' ' || *at == '"' || *at == '=' || *at == '\\')
            return true;
    }
    return *value == '\0';
}

void log_text(struct log_line *line, const char *name, const char *value) {
    append_name(line, name);
    if (line->format == LOG_TEXT && !needs_quotes(value)) {
        buffer_append_text(&line->text, value);
        return;
    }
    buffer_append(&line->text, BYTES("\""));
    append_escaped(line, value, true);
    buffer_append(&line->text, BYTES("\""));
}

void log_number(struct log_line *line, const char *name, uint64_t value) {
    append_name(line, name);
    append_number(&line->text, value, 1);
}

void log_seconds(struct log_line *line, const char *name, uint64_t milliseconds) {
    log_number(line, name, milliseconds / 1000);
    buffer_append(&line->text, BYTES("."));
    append_number(&line->text, milliseconds % 1000, 3);
}

bool log_begin(struct log_line *line, struct log *log, enum log_level level, const char *message) {
    static const char *const level_names[] = {
        [LEVEL_ERROR] = "error", [LEVEL_WARN] = "warn", [LEVEL_INFO] = "info"};
    if (level > log->level)
        return false;
    *line = (struct log_line){.log = log, .format = log->format};
    struct buffer *text = &line->text;
    buffer_reserve(text, USUAL_LINE_SIZE);
    if (line->format == LOG_JSON) {
        buffer_append(text, BYTES("{\"time\":\""));
        append_time(text);
        buffer_append(text, BYTES("\""));
        log_text(line, "level", level_names[level]);
        log_text(line, "message", message);
    } else {
        append_time(text);
        buffer_append(text, BYTES(" "));
        buffer_append_text(text, level_names[level]);
        buffer_append(text, BYTES(" "));
        append_escaped(line, message, false);
    }
    return true;
}

void log_end(struct log_line *line) {
    struct log *log = line->log;
    size_t dropped = log->dropped > 0 ? atomic_exchange(&log->dropped, 0) : 0;
    if (dropped > 0)
        log_number(line, "lines_dropped_before", dropped);
    buffer_append_text(&line->text, line->format == LOG_JSON ? "}\n" : "\n");
    if (line->text.failed || !spool_add(log->spool, buffer_bytes(&line->text))) {
        log->dropped += dropped + 1;
        log->dropped_ever++;
    }
    buffer_release(&line->text);
}

void log_message(struct log *log, enum log_level level, const char *format, ...) {
    char message[MESSAGE_MAX];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    struct log_line line;
    if (log_begin(&line, log, level, message))
        log_end(&line);
}
