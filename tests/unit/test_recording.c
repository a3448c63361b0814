#include "config/recording.h"
#include "observe/recording/queue.h"
#include "support/loading.h"
#include "support/unit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* The queue */

struct rig {
    struct recorder_shared shared;
    struct record_queue *queue;
};

static const uint8_t filler[1 << 20];

static void start(struct rig *rig, size_t capacity) {
    *rig = (struct rig){.queue = record_queue_new(&rig->shared)};
    assert_non_null(rig->queue);
    record_queue_set_capacity(rig->queue, capacity);
}

static void add(struct rig *rig, uint64_t conn, enum record_type type, size_t size) {
    struct bytes content = {filler, size};
    struct opening opening = {.upstream = "server", .legs[LEG_CLIENT].request = content};
    struct record record = {.conn = conn, .route = "default", .type = type, .opening = &opening};
    if (type != RECORD_OPEN)
        record.content = content;
    record_queue_add(rig->queue, &record, false);
}

static void describe(void *out, const struct entry *entry) {
    static const char letters[] = {
        [RECORD_OPEN] = 'O', [RECORD_TEXT] = 'T', [RECORD_CLOSE] = 'C', [RECORD_END] = 'E'};
    buffer_print(out, "%" PRIu64, entry->conversation ? entry->conversation->conn : 0);
    if (entry->kind == ENTRY_GAP)
        buffer_print(out, "-%" PRIu64 " ", entry->dropped);
    else
        buffer_print(out, "%c ", letters[entry->record.type]);
}

/* "1O 1T 1-2 " is connection 1's handshake, a text, and a gap of two records. */
static void assert_drained(struct rig *rig, const char *expected) {
    struct buffer seen = {0};
    assert_true(record_queue_drain(rig->queue, describe, &seen));
    assert_text_equal(buffer_bytes(&seen), expected);
    buffer_release(&seen);
}

static void a_full_queue_drops_only_messages(void **state) {
    (void)state;
    struct rig rig;
    start(&rig, 1000);
    add(&rig, 1, RECORD_OPEN, 100);
    add(&rig, 1, RECORD_TEXT, 5000);
    add(&rig, 1, RECORD_TEXT, 1);
    add(&rig, 4097, RECORD_OPEN, 100);
    add(&rig, 4097, RECORD_TEXT, 1);
    add(&rig, 1, RECORD_TEXT, 1);
    add(&rig, 1, RECORD_CLOSE, 2);
    add(&rig, 1, RECORD_TEXT, 1);
    add(&rig, 1, RECORD_END, 0);
    assert_drained(&rig, "1O 1T 1-2 4097O 4097-1 1C 1-1 1E ");
    assert_int_equal(rig.shared.dropped, 4);

    add(&rig, 4097, RECORD_TEXT, 5000);
    add(&rig, 4097, RECORD_TEXT, 1);
    add(&rig, 4097, RECORD_END, 0);
    assert_drained(&rig, "4097T 4097-1 4097E ");
    record_queue_free(rig.queue);
}

static void a_handshake_without_room_waits_for_its_next_record(void **state) {
    (void)state;
    struct rig rig;
    start(&rig, 1000);
    struct buffer expected = {0};
    for (uint64_t conn = 1; conn <= 16; conn++) {
        add(&rig, conn, RECORD_OPEN, sizeof filler);
        add(&rig, conn, RECORD_END, 0);
        buffer_print(&expected, "%" PRIu64 "O %" PRIu64 "E ", conn, conn);
    }
    add(&rig, 17, RECORD_OPEN, 100);
    add(&rig, 17, RECORD_TEXT, 1);
    add(&rig, 18, RECORD_OPEN, 100);
    add(&rig, 18, RECORD_END, 0);
    buffer_print(&expected, "0-2 ");
    assert_drained(&rig, (const char *)expected.data);

    add(&rig, 17, RECORD_TEXT, 1);
    add(&rig, 17, RECORD_END, 0);
    assert_drained(&rig, "17O 17T 17E ");
    buffer_release(&expected);
    record_queue_free(rig.queue);
}

/* The shelf */

static void assert_holds(struct shelf *shelf, struct shelf_space *space, struct buffer *expected) {
    struct buffer taken = {0};
    while (space->taken < space->length)
        assert_true(shelf_take(shelf, space, &taken));
    assert_bytes_equal(buffer_bytes(&taken), buffer_bytes(expected));
    shelf_clear(shelf, space);
    buffer_release(&taken);
    buffer_release(expected);
}

static void interleaved_runs_come_back_whole(void **state) {
    (void)state;
    enum { RUN_COUNT = 7 };
    struct shelf shelf;
    struct shelf_space spaces[RUN_COUNT] = {0};
    struct buffer expected[RUN_COUNT] = {0};
    struct random random = {1};
    assert_true(shelf_open(&shelf, BYTES(".")));
    for (int round = 0; round < 1000; round++) {
        size_t run = random_below(&random, RUN_COUNT);
        uint8_t data[20000];
        struct bytes piece = {data, random_below(&random, round % 2 ? sizeof data : 100)};
        random_fill(&random, data, piece.length);
        assert_true(shelf_append(&shelf, &spaces[run], piece));
        buffer_append(&expected[run], piece);
        if (random_below(&random, 40) == 0)
            assert_holds(&shelf, &spaces[run], &expected[run]);
    }
    for (size_t run = 0; run < RUN_COUNT; run++)
        assert_holds(&shelf, &spaces[run], &expected[run]);
    assert_int_equal(shelf.held, 0);
    assert_int_equal(lseek(shelf.fd, 0, SEEK_END), 0);
    close(shelf.fd);
}

/* Names */

static void the_name_picks_the_format_unless_one_is_asked_for(void **state) {
    (void)state;
    static const struct {
        struct record_settings settings;
        enum record_format expected;
    } cases[] = {
        {{.path = "-"}, FORMAT_JSONL},
        {{.path = "/dev/tty"}, FORMAT_JSONL},
        {{.path = "/a/b.c.HAR"}, FORMAT_HAR},
        {{.path = "/dev/shm/b.pcapng"}, FORMAT_PCAPNG},
        {{.path = "/a.har/b"}, FORMAT_AUTO},
        {{.path = "/dev/shm/b.json"}, FORMAT_AUTO},
        {{.path = "/b.har", .format = FORMAT_TEXT}, FORMAT_TEXT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(record_format_of(&cases[i].settings), cases[i].expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_queue_drops_only_messages),
        cmocka_unit_test(a_handshake_without_room_waits_for_its_next_record),
        cmocka_unit_test(interleaved_runs_come_back_whole),
        cmocka_unit_test(the_name_picks_the_format_unless_one_is_asked_for),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
