/* The pipe at the edges of max-message, max-buffer and min-size. */
#include "support/pipe_rig.h"

/* Makes `in` `count` messages of `length` equal bytes, compressed if the source leg is. */
static void put_runs(struct rig *rig, size_t count, size_t length) {
    struct buffer message = {0};
    struct deflater peer;
    deflater_open(&peer, rig->plan.from);
    memset(buffer_reserve(&message, length), 'a', length);
    message.length = length;
    buffer_clear(&rig->in);
    while (count-- > 0) {
        if (rig->plan.from.kind == CODEC_NONE)
            rig_put(rig, FIN | TEXT, buffer_bytes(&message));
        else
            rig_put(rig, FIN | RSV1 | TEXT, deflater_pack(&peer, buffer_bytes(&message)));
    }
    deflater_close(&peer);
    buffer_release(&message);
}

static const size_t edges[] = {100, PIECE_MAX - 1, PIECE_MAX, PIECE_MAX + 1, 2 * (size_t)PIECE_MAX};
static const struct cut cuts[] = {{SIZE_MAX, SIZE_MAX}, {7, 7}};

static void max_message_holds_for_each_message_to_the_byte(void **state) {
    struct rig *rig = *state;
    rig->plan.from = DEFLATE;
    for (size_t i = 0; i < 2 * COUNT_OF(edges); i++) {
        size_t limit = rig->tuning.max_message = edges[i / 2];
        put_runs(rig, 2, limit);
        assert_int_equal(rig_run(rig, cuts[i % 2]), FAILURE_NONE);
        assert_int_equal(rig->heard.transcript.length, 2 * (limit + strlen("text() ")));
        put_runs(rig, 1, limit + 1);
        assert_int_equal(rig_run(rig, cuts[i % 2]), FAILURE_MESSAGE_TOO_BIG);
        assert_int_equal(rig->heard.transcript.length, 0);
    }
}

static void a_bomb_comes_out_in_bounded_turns_until_max_message(void **state) {
    struct rig *rig = *state;
    rig->plan.from = DEFLATE;
    rig->tuning.max_message = 4 << 20;
    rig->tuning.max_buffer = 100000;
    put_runs(rig, 1, 8 << 20);
    assert_int_equal(rig_run(rig, UNCUT), FAILURE_MESSAGE_TOO_BIG);
    assert_in_range(rig->largest_turn, 1, rig->tuning.max_buffer + 2 * (size_t)PIECE_MAX);
    assert_in_range(rig->out.length, 3 << 20, rig->tuning.max_message);
    assert_int_equal(rig->heard.transcript.length, 0);
}

static void many_small_bombs_come_out_in_bounded_turns(void **state) {
    struct rig *rig = *state;
    rig->plan.from = DEFLATE;
    put_runs(rig, 200, 10000);
    assert_int_equal(rig_run(rig, UNCUT), FAILURE_NONE);
    assert_int_equal(rig->pipe.messages, 200);
    assert_in_range(rig->largest_turn, 1, 2 * (size_t)PIECE_MAX);
}

/* Gives the pipe all of `in` at once, and returns the most that it took in one turn. */
static size_t most_taken_in_a_turn(struct rig *rig, struct bytes in) {
    size_t most = 0;
    for (int status = PIPE_HAS_MORE; status != PIPE_DRAINED;) {
        size_t before = in.length;
        status = pipe_feed(&rig->pipe, &in, &rig->out);
        assert_true(status >= 0);
        most = size_max(most, before - in.length);
    }
    return most;
}

static void put_repeated(struct rig *rig, uint8_t first_byte, struct bytes unit, size_t count) {
    struct buffer payload = {0};
    while (count-- > 0)
        buffer_append(&payload, unit);
    rig_put(rig, first_byte, buffer_bytes(&payload));
    buffer_release(&payload);
}

/* Each ends on a whole byte. The last defines 257 codes, and is followed by a stored block. */
static const struct bytes empty_blocks[] = {
    BYTES("\x00\x00\x00\xff\xff"), BYTES("\x03\x00"), BYTES("\x02\x08\x20\x80\x00"),
    BYTES("\x04\xc0\x03\x00\x10\x00\x00\x00\xa0\x6d\xdb\xb6\x6d\xdb"
          "\xb6\x6d\xdb\xb6\x6d\xdb\xb6\x6d\xdb\xb6\x6d\x14\x00\x00\x00\xff\xff")};

static void empty_blocks_end_a_turn_however_they_are_framed(void **state) {
    enum { BLOCKS = 4096 };
    static const size_t per_frame[] = {1, 16, BLOCKS};
    struct rig *rig = *state;
    for (size_t i = 0; i < 2 * COUNT_OF(empty_blocks) * COUNT_OF(per_frame); i++) {
        struct bytes block = empty_blocks[i / 2 % COUNT_OF(empty_blocks)];
        size_t count = per_frame[i / 2 / COUNT_OF(empty_blocks)];
        rig->plan.from = i % 2 ? DEFLATE : DEFLATE_NO_TAKEOVER;
        buffer_clear(&rig->in);
        for (size_t done = 0; done < BLOCKS; done += count)
            put_repeated(rig, done == 0 ? RSV1 | TEXT : MORE, block, count);
        rig_put(rig, FIN | MORE, BYTES("\xf2\x48\xcd\xc9\xc9\x07\x00"));
        rig_restart(rig);
        assert_in_range(most_taken_in_a_turn(rig, buffer_bytes(&rig->in)), 1, rig->in.length / 6);
        assert_bytes_equal(rig_hear(rig), BYTES("text(Hello) "));
    }
}

static void messages_of_one_empty_dynamic_block_end_a_turn(void **state) {
    struct rig *rig = *state;
    struct bytes block = empty_blocks[COUNT_OF(empty_blocks) - 1];
    block.length -= sizeof "\x00\x00\xff\xff" - 1;
    rig->plan.from = DEFLATE;
    for (size_t i = 0; i < 2048; i++)
        rig_put(rig, FIN | RSV1 | TEXT, block);
    rig_restart(rig);
    assert_in_range(most_taken_in_a_turn(rig, buffer_bytes(&rig->in)), 1, rig->in.length / 6);
    assert_int_equal(rig->pipe.messages, 2048);
}

/* Each of them makes zlib index its whole window again. */
static void messages_that_zlib_has_to_take_back_end_a_turn(void **state) {
    struct rig *rig = *state;
    rig->plan.to = DEFLATE;
    rig->tuning.level = 1;
    put_runs(rig, 1, 40000);
    assert_int_equal(rig_run(rig, UNCUT), FAILURE_NONE);
    put_runs(rig, 30, 1);
    assert_in_range(most_taken_in_a_turn(rig, buffer_bytes(&rig->in)), 1, rig->in.length / 6);
    assert_int_equal(rig->pipe.messages, 31);
}

/* Runs one message through, and returns the first byte of the first frame that comes out. */
static uint8_t form_of_run(struct rig *rig, size_t length, struct cut cut) {
    put_runs(rig, 1, length);
    assert_int_equal(rig_run(rig, cut), FAILURE_NONE);
    assert_int_equal(rig->heard.transcript.length, length + strlen("text() "));
    return rig->heard.data_frames[0].first_byte;
}

static void a_message_is_one_frame_up_to_max_buffer_and_then_streams(void **state) {
    struct rig *rig = *state;
    for (size_t i = 0; i < 2 * COUNT_OF(edges); i++) {
        size_t limit = rig->tuning.max_buffer = edges[i / 2];
        rig->plan = (struct pipe_plan){.to = DEFLATE};
        assert_int_equal(form_of_run(rig, limit, cuts[i % 2]), FIN | RSV1 | TEXT);
        assert_int_equal(form_of_run(rig, limit + 1, cuts[i % 2]), RSV1 | TEXT);
        rig->plan.to_quirks.whole_compressed_only = true;
        assert_int_equal(form_of_run(rig, limit, cuts[i % 2]), FIN | RSV1 | TEXT);
        assert_int_equal(form_of_run(rig, limit + 1, cuts[i % 2]), TEXT);
        rig->plan = (struct pipe_plan){.from = DEFLATE};
        assert_int_equal(form_of_run(rig, limit, cuts[i % 2]), FIN | TEXT);
        assert_int_equal(form_of_run(rig, limit + PIECE_MAX, cuts[i % 2]), TEXT);
    }
}

static void a_pipe_may_turn_frugal_at_any_point_of_a_message(void **state) {
    enum { PARTS = 8, LENGTH = 6 * PIECE_MAX };
    const struct pipe_plan plans[] = {{0}, {.from = DEFLATE}, {.to = DEFLATE}};
    struct rig *rig = *state;
    for (size_t i = 0; i < PARTS * COUNT_OF(plans); i++) {
        rig->plan = plans[i / PARTS];
        put_runs(rig, 1, LENGTH);
        rig_restart(rig);
        struct bytes rest = buffer_bytes(&rig->in);
        for (size_t part = 0; rest.length > 0; part++) {
            rig->shared->frugal = part - i % PARTS < 2;
            assert_int_equal(rig_feed(rig, bytes_take(&rest, rig->in.length / PARTS + 1)), 0);
            assert_true(!rig->shared->frugal || rig->pipe.writer.held.length <= PIECE_MAX);
        }
        assert_int_equal(rig_hear(rig).length, LENGTH + strlen("text() "));
    }
}

static void a_message_is_compressed_from_min_size_on(void **state) {
    struct rig *rig = *state;
    rig->plan.to = DEFLATE;
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        rig->tuning.min_size = edges[i];
        assert_int_equal(form_of_run(rig, edges[i] - 1, UNCUT), FIN | TEXT);
        assert_int_equal(form_of_run(rig, edges[i], UNCUT), FIN | RSV1 | TEXT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(max_message_holds_for_each_message_to_the_byte),
        RIG_TEST(a_bomb_comes_out_in_bounded_turns_until_max_message),
        RIG_TEST(many_small_bombs_come_out_in_bounded_turns),
        RIG_TEST(empty_blocks_end_a_turn_however_they_are_framed),
        RIG_TEST(messages_of_one_empty_dynamic_block_end_a_turn),
        RIG_TEST(messages_that_zlib_has_to_take_back_end_a_turn),
        RIG_TEST(a_message_is_one_frame_up_to_max_buffer_and_then_streams),
        RIG_TEST(a_pipe_may_turn_frugal_at_any_point_of_a_message),
        RIG_TEST(a_message_is_compressed_from_min_size_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
