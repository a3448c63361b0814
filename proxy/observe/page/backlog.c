#include "observe/page/backlog.h"

/* A page asks five times a second. This lets it be half a second late at 5,000 messages of 300
 * bytes a second, and is copied within a fraction of a millisecond. */
enum { HALF_MAX = 1024 * 1024 };

static void turn_over(struct backlog *backlog) {
    struct buffer spare = backlog->older;
    buffer_clear(&spare);
    backlog->older = backlog->newer;
    backlog->newer = spare;
    backlog->first_older = backlog->first_newer;
    backlog->first_newer = backlog->next;
}

void backlog_add(struct backlog *backlog, const struct record *record) {
    size_t size = sizeof *record + record->content.length;
    if (backlog->newer.length + size >= HALF_MAX)
        turn_over(backlog);
    if (!buffer_reserve(&backlog->newer, size)) {
        /* The numbers must have no hole, so all before this one go with it. */
        uint64_t next = backlog->next + 1;
        backlog_release(backlog);
        backlog->first_older = backlog->first_newer = backlog->next = next;
        return;
    }
    buffer_append(&backlog->newer, (struct bytes){(const uint8_t *)record, sizeof *record});
    buffer_append(&backlog->newer, record->content);
    backlog->next++;
}

bool backlog_unpack(struct bytes *packed, struct record *record) {
    if (packed->length < sizeof *record)
        return false;
    memcpy(record, bytes_take(packed, sizeof *record).data, sizeof *record);
    record->route = NULL;
    record->content = bytes_take(packed, record->content.length);
    return true;
}

static void copy_half(const struct buffer *half, uint64_t first, uint64_t from,
                      struct buffer *packed) {
    struct bytes rest = buffer_bytes(half);
    for (struct record skipped; first < from && backlog_unpack(&rest, &skipped);)
        first++;
    buffer_append(packed, rest);
}

uint64_t backlog_copy(const struct backlog *backlog, uint64_t from, struct buffer *packed) {
    if (from < backlog->first_newer)
        copy_half(&backlog->older, backlog->first_older, from, packed);
    copy_half(&backlog->newer, backlog->first_newer, from, packed);
    return from < backlog->first_older ? backlog->first_older - from : 0;
}

void backlog_release(struct backlog *backlog) {
    buffer_release(&backlog->older);
    buffer_release(&backlog->newer);
    *backlog = (struct backlog){0};
}
