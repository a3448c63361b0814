#include "observe/page/transcript.h"

#include "base/json.h"
#include "observe/page/backlog.h"
#include "observe/recording/format.h"

#include <inttypes.h>
#include <stdlib.h>

static void append_heads(struct buffer *out, const struct opening *opening) {
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        buffer_print(out, "%s\"%s\":{\"request\":", leg == LEG_CLIENT ? ",\"heads\":{" : ",",
                     record_sender_name(leg));
        json_append_string(out, opening->legs[leg].request);
        buffer_append_text(out, ",\"response\":");
        json_append_string(out, opening->legs[leg].response);
        buffer_append_text(out, "}");
    }
    buffer_append_text(out, "}");
}

static void append_standing(struct buffer *out, const struct inspection *inspection) {
    static const char *const names[] = {[SIGHT_UNKNOWN] = "unknown",
                                        [SIGHT_WITHHELD] = "withheld",
                                        [SIGHT_OPEN] = "open",
                                        [SIGHT_CLOSED] = "closed"};
    buffer_print(
        out, "{\"state\":\"%s\",\"watch\":%" PRIu64 ",\"next\":%" PRIu64 ",\"dropped\":%" PRIu64,
        names[inspection->sight], inspection->cursor.watch, inspection->cursor.next,
        inspection->dropped);
    if (inspection->handshake)
        append_heads(out, &inspection->handshake->opening);
    buffer_append_text(out, "}\n");
}

static void append_records(struct buffer *out, uint64_t conn, const struct inspection *inspection) {
    const struct conversation conversation = {.conn = conn};
    struct gap gap = {.dropped = inspection->dropped,
                      .cause = "page-behind",
                      .reason = "they came faster than the page took them"};
    struct bytes packed = buffer_bytes(&inspection->records);
    for (struct record record; backlog_unpack(&packed, &record); gap.dropped = 0) {
        gap.time = record.time;
        if (gap.dropped > 0)
            jsonl_append_gap(out, &conversation, &gap);
        const struct failure_info *info = failure_info(record.failure);
        if (record.type == RECORD_BLIND)
            jsonl_append_gap(out, &conversation,
                             &(struct gap){record.time, 0, record.from, info->label, info->text});
        else
            jsonl_append_record(out, &conversation, &record);
    }
}

void transcript_write(const struct page_source *source, uint64_t conn, struct cursor cursor,
                      struct buffer *out) {
    struct inspection inspection = inspector_read(source->inspector, source->config, conn, cursor);
    append_standing(out, &inspection);
    if (inspection.handshake)
        jsonl_append_open(out, inspection.handshake, inspection.handshake->opened_at);
    out->failed |= inspection.records.failed;
    if (!out->failed)
        append_records(out, conn, &inspection);
    buffer_release(&inspection.records);
    free(inspection.handshake);
}
