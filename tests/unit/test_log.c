/* The log's two formats, and the queue before its reader. */
#include <unistd.h>

#include "observe/log.h"
#include "observe/spool.h"
#include "support/unit.h"

#define HOSTILE "a\"b\\c\nd\x1b[0m\x7f\xff"

/* A log that writes to a new pipe, whose other end it leaves in `reader`. */
static struct log *piped_log(int *reader) {
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    int standard_error = dup(STDERR_FILENO);
    dup2(ends[1], STDERR_FILENO);
    struct log *log = log_new();
    dup2(standard_error, STDERR_FILENO);
    close(standard_error);
    close(ends[1]);
    assert_non_null(log);
    *reader = ends[0];
    return log;
}

/* Returns false at the end of the file. */
static bool read_some(int fd, struct buffer *text) {
    enum { ROOM = 65536 };
    ssize_t count = read(fd, buffer_reserve(text, ROOM), ROOM);
    text->length += count > 0 ? (size_t)count : 0;
    return count > 0;
}

static struct buffer read_and_close(int fd) {
    struct buffer text = {0};
    while (read_some(fd, &text))
        continue;
    close(fd);
    return text;
}

/* In `pattern`, a # stands for any digit. */
static void assert_fits(struct buffer text, const char *pattern) {
    for (size_t i = 0; i < text.length && pattern[i]; i++) {
        if (pattern[i] == '#' && text.data[i] >= '0' && text.data[i] <= '9')
            text.data[i] = '#';
    }
    assert_text_equal(buffer_bytes(&text), pattern);
    buffer_release(&text);
}

#define TIME "####-##-##T##:##:##.###Z"

static struct buffer hostile_line(enum log_format format) {
    int reader;
    struct log *log = piped_log(&reader);
    log_set_style(log, format, LEVEL_WARN);
    log_message(log, LEVEL_INFO, "not wanted");
    struct log_line line;
    assert_true(log_begin(&line, log, LEVEL_WARN, HOSTILE));
    log_text(&line, "peer", HOSTILE);
    log_text(&line, "word", "/a");
    log_text(&line, "pair", "a=b");
    log_text(&line, "words", "a b");
    log_text(&line, "empty", "");
    log_number(&line, "none", 0);
    log_number(&line, "most", UINT64_MAX);
    log_seconds(&line, "took", 1005);
    log_end(&line);
    log_free(log);
    return read_and_close(reader);
}

static void a_peers_text_cannot_end_or_forge_a_text_line(void **state) {
    (void)state;
    assert_fits(hostile_line(LOG_TEXT),
                TIME " warn a\"b\\c\\x0ad\\x1b[0m\\x7f\\xff"
                     " peer=\"a\\\"b\\\\c\\x0ad\\x1b[0m\\x7f\\xff\" word=/a pair=\"a=b\""
                     " words=\"a b\" empty=\"\" none=0 most=18446744073709551615 took=1.005\n");
}

#define HOSTILE_AS_JSON "\"a\\\"b\\\\c\\u000ad\\u001b[0m\\u007f\\u00ff\""

static void a_peers_text_cannot_end_or_forge_a_json_line(void **state) {
    (void)state;
    assert_fits(hostile_line(LOG_JSON),
                "{\"time\":\"" TIME "\",\"level\":\"warn\",\"message\":" HOSTILE_AS_JSON
                ",\"peer\":" HOSTILE_AS_JSON ",\"word\":\"/a\",\"pair\":\"a=b\",\"words\":\"a b\""
                ",\"empty\":\"\",\"none\":0,\"most\":18446744073709551615,\"took\":1.005}\n");
}

/* More than the queue, the batch being written and the pipe hold together. */
enum { FLOOD_LINES = 8000 };

static void flood(struct log *log) {
    for (int i = 0; i < FLOOD_LINES; i++)
        log_message(log, LEVEL_INFO, "%01000d", i);
}

static void a_stuck_reader_holds_up_neither_logging_nor_the_end(void **state) {
    (void)state;
    int reader;
    struct log *log = piped_log(&reader);
    flood(log);
    log_free(log);
    struct buffer text = read_and_close(reader);
    assert_in_range(text.length, 1, FLOOD_LINES * 1000 / 2);
    buffer_release(&text);
}

static void lines_that_were_dropped_are_reported_once_the_reader_is_back(void **state) {
    (void)state;
    int reader;
    struct log *log = piped_log(&reader);
    flood(log);
    struct buffer text = {0};
    while (!bytes_contain(buffer_bytes(&text), " lines_dropped_before=")) {
        buffer_drop_front(&text, text.length - size_min(text.length, 100));
        log_message(log, LEVEL_INFO, "again");
        assert_true(read_some(reader, &text));
    }
    log_free(log);
    close(reader);
    buffer_release(&text);
}

static void a_spool_keeps_records_whole_and_follows_a_redirection(void **state) {
    (void)state;
    int first[2];
    int second[2];
    assert_int_equal(pipe(first), 0);
    assert_int_equal(pipe(second), 0);
    struct spool *spool = spool_new(first[1], 4);
    assert_false(spool_add(spool, BYTES("large")));
    assert_true(spool_add(spool, BYTES("fits")));
    struct buffer text = {0};
    assert_true(read_some(first[0], &text));
    assert_fits(text, "fits");

    spool_redirect(spool, second[1]);
    assert_fits(read_and_close(first[0]), "");
    assert_true(spool_add(spool, BYTES("next")));
    spool_free(spool);
    assert_fits(read_and_close(second[0]), "next");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_peers_text_cannot_end_or_forge_a_text_line),
        cmocka_unit_test(a_peers_text_cannot_end_or_forge_a_json_line),
        cmocka_unit_test(a_stuck_reader_holds_up_neither_logging_nor_the_end),
        cmocka_unit_test(lines_that_were_dropped_are_reported_once_the_reader_is_back),
        cmocka_unit_test(a_spool_keeps_records_whole_and_follows_a_redirection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
