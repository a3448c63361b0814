#include "observe/recording/scribe.h"

#include "observe/recording/format.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* More than the mark of a gap takes in any format. */
enum { GAP_ROOM = 256 };

/* How far the file had come at some point between two records. */
struct progress {
    uint64_t length;
    uint64_t written; /* records */
    uint64_t marked;  /* records that its gaps own up to */
};

struct scribe {
    struct recorder_shared *shared;
    const struct format *format;
    char *path;
    struct output output;
    TAILQ_HEAD(, conversation) present; /* those with `in_file` */
    bool begun;
    struct progress now;
    struct progress older, newer; /* at least GAP_ROOM apart */
    uint64_t size_forgiven;       /* what the file held when a rotation failed */
    uint64_t time;                /* of the latest entry */
    struct gap unwritten;         /* what failed writes have cost since the last mark */
};

static bool open_shelf(struct scribe *scribe, struct buffer *error) {
    const char *temporary = getenv("TMPDIR");
    struct bytes folder = bytes_of(temporary && *temporary ? temporary : "/tmp");
    if (!scribe->output.file.is_stream)
        folder = (struct bytes){(const uint8_t *)scribe->path,
                                (size_t)(strrchr(scribe->path, '/') - scribe->path)};
    if (shelf_open(&scribe->output.shelf, folder))
        return true;
    buffer_print(error, "cannot record to %s: no temporary file in %.*s/: %s",
                 scribe_file_name(scribe), (int)folder.length, (const char *)folder.data,
                 strerror(errno));
    return false;
}

static void release(struct scribe *scribe) {
    if (scribe->output.shelf.fd >= 0)
        close(scribe->output.shelf.fd);
    buffer_release(&scribe->output.text);
    free(scribe->path);
    free(scribe);
}

struct scribe *scribe_new(struct recorder_shared *shared, const char *path,
                          enum record_format format, struct buffer *error) {
    static const struct format *const formats[] = {
        [FORMAT_JSONL] = &jsonl_format,
        [FORMAT_HAR] = &har_format,
        [FORMAT_PCAPNG] = &pcapng_format,
        [FORMAT_TEXT] = &text_format,
    };
    struct scribe *scribe = malloc(sizeof *scribe);
    if (!scribe)
        return NULL;
    *scribe = (struct scribe){shared, formats[format], strdup(path), .output.shelf.fd = -1};
    TAILQ_INIT(&scribe->present);
    if (!scribe->path || !record_file_open(&scribe->output.file, shared, path, 0, error)) {
        release(scribe);
        return NULL;
    }
    if (scribe->format->uses_shelf && !open_shelf(scribe, error)) {
        scribe_discard(scribe);
        return NULL;
    }
    const char *no_colour = getenv("NO_COLOR");
    scribe->output.coloured = isatty(scribe->output.file.fd) && !(no_colour && *no_colour);
    return scribe;
}

void scribe_discard(struct scribe *scribe) {
    record_file_discard(&scribe->output.file);
    release(scribe);
}

const char *scribe_file_name(const struct scribe *scribe) {
    return (const char *)scribe->output.file.name.data;
}

bool scribe_has_stream(const struct scribe *scribe) {
    return scribe->output.file.is_stream;
}

/* Losses */

/* For records that are counted as dropped already. */
static void owe_mark(struct scribe *scribe, uint64_t count) {
    struct gap *gap = &scribe->unwritten;
    if (gap->dropped == 0) {
        const char *reason = errno == ETIMEDOUT ? "the reader is too slow" : strerror(errno);
        *gap = (struct gap){scribe->time, .cause = "write-failed", .reason = reason};
    }
    gap->dropped += count;
}

static void lose(struct scribe *scribe, uint64_t count) {
    if (count == 0)
        return;
    owe_mark(scribe, count);
    recorder_count_dropped(scribe->shared, count, scribe->unwritten.reason);
}

static void advance(struct scribe *scribe, uint64_t written, uint64_t marked) {
    struct progress *now = &scribe->now;
    *now =
        (struct progress){scribe->output.file.length, now->written + written, now->marked + marked};
    if (now->length - scribe->newer.length >= GAP_ROOM) {
        scribe->older = scribe->newer;
        scribe->newer = *now;
    }
}

/* Writes what must precede the next record: the start of the file, and the mark of a gap. */
static bool catch_up(struct scribe *scribe) {
    if (!scribe->begun) {
        if (scribe->format->begin && !scribe->format->begin(&scribe->output))
            return false;
        scribe->begun = true;
        scribe->older = scribe->newer = scribe->now =
            (struct progress){.length = scribe->output.file.length};
    }
    if (scribe->unwritten.dropped == 0)
        return true;
    if (!scribe->format->gap(&scribe->output, NULL, &scribe->unwritten))
        return false;
    advance(scribe, 0, scribe->unwritten.dropped);
    scribe->unwritten.dropped = 0;
    return true;
}

/* A file that passed for complete would mislead, so its last records give way to the mark. */
static void mark_last_gap(struct scribe *scribe) {
    if (catch_up(scribe) || !scribe->begun || scribe->format->uses_shelf ||
        !record_file_rewind(&scribe->output.file, scribe->older.length))
        return;
    owe_mark(scribe, scribe->now.marked - scribe->older.marked);
    lose(scribe, scribe->now.written - scribe->older.written);
    scribe->now = scribe->newer = scribe->older;
    catch_up(scribe);
}

/* Conversations and files */

/* A conversation enters a file with its first record there. If all that are open entered at once,
 * their handshakes alone might fill every file. */
static bool enter(struct scribe *scribe, struct conversation *conversation) {
    if (!catch_up(scribe))
        return false;
    if (!conversation || conversation->in_file)
        return true;
    if (!scribe->format->open(&scribe->output, conversation, scribe->time))
        return false;
    advance(scribe, 1, 0);
    conversation->in_file = true;
    TAILQ_INSERT_TAIL(&scribe->present, conversation, link);
    return true;
}

static void leave(struct scribe *scribe, struct conversation *conversation) {
    if (!conversation->in_file)
        return;
    TAILQ_REMOVE(&scribe->present, conversation, link);
    if (scribe->format->leave)
        lose(scribe, scribe->format->leave(&scribe->output, conversation, scribe->time));
    conversation->in_file = false;
    conversation->resumed = true;
}

static void close_file(struct scribe *scribe) {
    while (!TAILQ_EMPTY(&scribe->present))
        leave(scribe, TAILQ_FIRST(&scribe->present));
    scribe->output.file.closing = true;
    mark_last_gap(scribe);
    record_file_close(&scribe->output.file);
    scribe->begun = false;
}

static void rotate_if_full(struct scribe *scribe) {
    struct record_file *file = &scribe->output.file;
    uint64_t limit = scribe->shared->rotate_size;
    uint64_t size = file->length + scribe->output.shelf.held;
    if (limit == 0 || file->is_stream || size < scribe->size_forgiven + limit)
        return;
    struct record_file next;
    struct buffer error = {0};
    bool opened = record_file_open(&next, scribe->shared, scribe->path, file->number + 1, &error);
    scribe->size_forgiven = opened ? 0 : size;
    if (opened) {
        close_file(scribe);
        *file = next;
    }
    struct log *log = scribe->shared->log;
    if (log && opened)
        log_message(log, LEVEL_INFO, "recording to %s", scribe_file_name(scribe));
    else if (log && !error.failed)
        log_message(log, LEVEL_ERROR, "rotation failed: %s", (const char *)error.data);
    buffer_release(&error);
}

/* Entries */

static void write_gap(struct scribe *scribe, struct conversation *conversation, struct gap gap) {
    gap.time = scribe->time;
    bool is_blind = gap.dropped == 0;
    if (enter(scribe, conversation) && scribe->format->gap(&scribe->output, conversation, &gap))
        advance(scribe, is_blind, gap.dropped);
    else if (is_blind)
        lose(scribe, 1);
    else
        owe_mark(scribe, gap.dropped);
}

static void write_record(struct scribe *scribe, const struct entry *entry) {
    if (entry->filtered)
        return;
    if (enter(scribe, entry->conversation) &&
        scribe->format->record(&scribe->output, entry->conversation, &entry->record))
        advance(scribe, 1, 0);
    else
        lose(scribe, 1);
}

/* Returns whether this is the first word on how the conversation ended. */
static bool note_closure(struct conversation *conversation, const struct record *record) {
    if (conversation->close_code != 0)
        return false;
    struct closure closure = record_closure(record);
    conversation->close_code = closure.code;
    closure.reason.length = size_min(closure.reason.length, sizeof conversation->close_reason);
    conversation->close_reason_length = closure.reason.length;
    if (closure.reason.length > 0)
        memcpy(conversation->close_reason, closure.reason.data, closure.reason.length);
    return true;
}

static void write_end(struct scribe *scribe, const struct entry *entry) {
    struct conversation *conversation = entry->conversation;
    conversation->ended = true;
    if (note_closure(conversation, &entry->record))
        write_record(scribe, entry);
    /* A handshake that failed is tried again to the last, so only now is it lost. */
    if (!conversation->in_file && !conversation->resumed && !enter(scribe, conversation))
        lose(scribe, 1);
    leave(scribe, conversation);
}

void scribe_write(struct scribe *scribe, const struct entry *entry) {
    const struct record *record = &entry->record;
    const struct failure_info *failure = failure_info(record->failure);
    scribe->time = record->time;
    if (entry->kind == ENTRY_GAP) {
        write_gap(scribe, entry->conversation,
                  (struct gap){.dropped = entry->dropped,
                               .cause = "queue-full",
                               .reason = "writing was too slow"});
        return;
    }
    switch (record->type) {
    case RECORD_OPEN:
        rotate_if_full(scribe);
        enter(scribe, entry->conversation);
        break;
    case RECORD_BLIND:
        write_gap(
            scribe, entry->conversation,
            (struct gap){.from = record->from, .cause = failure->label, .reason = failure->text});
        break;
    case RECORD_CLOSE:
        note_closure(entry->conversation, record);
        write_record(scribe, entry);
        break;
    case RECORD_END:
        write_end(scribe, entry);
        break;
    default:
        rotate_if_full(scribe);
        write_record(scribe, entry);
    }
}

void scribe_start(struct scribe *scribe) {
    catch_up(scribe);
}

void scribe_finish(struct scribe *scribe) {
    close_file(scribe);
    release(scribe);
}
