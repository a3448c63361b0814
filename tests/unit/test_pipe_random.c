/* The pipe on seeded random traffic and options, between a sender and a receiver of their own. */
#include "support/pipe_rig.h"
#include "support/sample_messages.h"

enum { MESSAGES = 8, FRAGMENTS_MAX = 4 };

/* A message as its sender sent it. */
struct sent {
    size_t length;
    bool compressed;
    size_t fragment_count;
    size_t fragments[FRAGMENTS_MAX];
};

struct trial {
    struct rig *rig;
    struct random random;
    bool brotli;
    size_t scale; /* no message is longer */
    struct sent sent[MESSAGES];
    struct buffer transcript;
};

static bool one_in(struct trial *trial, size_t odds) {
    return random_below(&trial->random, odds) == 0;
}

/* From 0 to `most`, with small sizes as likely as large ones. */
static size_t draw_size(struct trial *trial, size_t most) {
    return random_below(&trial->random, (most >> random_below(&trial->random, 8)) + 1);
}

static struct codec_terms draw_brotli_terms(struct trial *trial) {
    if (one_in(trial, 3))
        return PLAIN_BROTLI;
    size_t bits = SHARED_BROTLI_BITS_MIN + random_below(&trial->random, 9);
    return (struct codec_terms){CODEC_SHARED_BROTLI, (uint8_t)bits, !one_in(trial, 3),
                                rig_dictionary(trial->rig)};
}

static struct codec_terms draw_terms(struct trial *trial) {
    if (trial->brotli && !one_in(trial, 4))
        return draw_brotli_terms(trial);
    if (one_in(trial, 3))
        return PLAIN;
    /* The receiver checks a smaller window byte by byte, which is slow for large messages. */
    bool full = trial->scale > PIECE_MAX ? !one_in(trial, 8) : one_in(trial, 4);
    size_t bits = full ? WINDOW_BITS_MAX : WINDOW_BITS_MIN + random_below(&trial->random, 7);
    return (struct codec_terms){CODEC_DEFLATE, (uint8_t)bits, .takeover = !one_in(trial, 3)};
}

static void draw_options(struct trial *trial) {
    struct rig *rig = trial->rig;
    rig->plan.from_client = one_in(trial, 2);
    rig->plan.from = draw_terms(trial);
    rig->plan.to = draw_terms(trial);
    rig->plan.to_quirks.whole_compressed_only = one_in(trial, 5);
    rig->tuning = USUAL_TUNING;
    if (one_in(trial, 2))
        rig->tuning.level = 1 + (int)random_below(&trial->random, 9);
    if (!one_in(trial, 4))
        rig->tuning.max_buffer = 1 + draw_size(trial, trial->scale);
    if (one_in(trial, 4))
        rig->tuning.min_size = draw_size(trial, trial->scale);
    rig->tuning.always_compress = one_in(trial, 4);
}

static void send_controls(struct trial *trial) {
    while (one_in(trial, 4)) {
        uint8_t data[125];
        struct bytes payload = {data, draw_size(trial, sizeof data)};
        uint8_t opcode = one_in(trial, 2) ? PING : PONG;
        random_fill(&trial->random, data, payload.length);
        rig_put(trial->rig, FIN | opcode, payload);
        transcript_add(&trial->transcript, opcode, payload);
    }
}

static void send_message(struct trial *trial, struct peer *peer, struct bytes message,
                         uint8_t opcode, struct sent *sent) {
    sent->length = message.length;
    sent->compressed = trial->rig->plan.from.kind != CODEC_NONE && !one_in(trial, 4);
    sent->fragment_count = one_in(trial, 2) ? 1 : 1 + random_below(&trial->random, FRAGMENTS_MAX);
    struct bytes rest = sent->compressed ? peer_pack(peer, message) : message;
    for (size_t i = 0; i < sent->fragment_count; i++) {
        bool last = i + 1 == sent->fragment_count;
        uint8_t start = i > 0 ? MORE : opcode | (sent->compressed ? RSV1 : 0);
        sent->fragments[i] = last ? rest.length : draw_size(trial, rest.length);
        send_controls(trial);
        rig_put(trial->rig, start | (last ? FIN : 0), bytes_take(&rest, sent->fragments[i]));
    }
    transcript_add(&trial->transcript, opcode, message);
}

static void draw_traffic(struct trial *trial) {
    struct buffer message = {0};
    struct peer peer;
    peer_open(&peer, trial->rig->plan.from);
    buffer_clear(&trial->rig->in);
    enum sample_kind kind = SAMPLE_JSON;
    for (size_t i = 0; i < MESSAGES; i++) {
        /* Sending a message again shows whether both ends agree on what is in the window. */
        if (!one_in(trial, 3)) {
            kind = random_below(&trial->random, SAMPLE_KIND_COUNT);
            sample_message(&message, &trial->random, kind, draw_size(trial, trial->scale));
        }
        uint8_t opcode = kind <= SAMPLE_BASE64 ? TEXT : BINARY;
        send_message(trial, &peer, buffer_bytes(&message), opcode, &trial->sent[i]);
    }
    peer_close(&peer);
    buffer_release(&message);
}

static enum failure feed_with_rests(struct trial *trial) {
    struct rig *rig = trial->rig;
    enum failure failure = FAILURE_NONE;
    size_t longest_part = 1 + rig->in.length / 200 + draw_size(trial, 2 * rig->in.length);
    rig_restart(rig);
    for (struct bytes rest = buffer_bytes(&rig->in); rest.length > 0 && !failure;) {
        failure = rig_feed(rig, bytes_take(&rest, 1 + draw_size(trial, longest_part)));
        if (!failure && one_in(trial, 4))
            pipe_rest(&rig->pipe);
        assert_in_range(rig->pipe.writer.held.length, 0, rig->tuning.max_buffer);
    }
    return failure;
}

static void check_toward_plain(const struct rig *rig, const struct sent *sent,
                               const struct heard_frame *frames, size_t count) {
    if (sent->compressed && sent->length > rig->tuning.max_buffer) {
        assert_true(count >= sent->fragment_count);
        return;
    }
    assert_int_equal(count, sent->fragment_count);
    for (size_t i = 0; i < count && !sent->compressed; i++)
        assert_int_equal(frames[i].length, sent->fragments[i]);
}

static void check_toward_compressed(const struct rig *rig, const struct sent *sent,
                                    const struct heard_frame *frames, size_t count) {
    bool fits = sent->length <= rig->tuning.max_buffer;
    assert_int_equal(count == 1, fits);
    if (fits ? sent->length < rig->tuning.min_size : rig->plan.to_quirks.whole_compressed_only)
        assert_false(frames[0].first_byte & RSV1);
    else if (rig->tuning.always_compress && rig->plan.to.kind == CODEC_DEFLATE &&
             rig->tuning.min_size <= rig->tuning.max_buffer)
        assert_true(frames[0].first_byte & RSV1);
}

static void check_framing(const struct trial *trial) {
    const struct rig *rig = trial->rig;
    const struct heard_frame *frames = rig->heard.data_frames;
    for (size_t i = 0; i < MESSAGES; i++) {
        size_t count = 1;
        while (!(frames[count - 1].first_byte & FIN))
            count++;
        if (rig->plan.to.kind == CODEC_NONE)
            check_toward_plain(rig, &trial->sent[i], frames, count);
        else
            check_toward_compressed(rig, &trial->sent[i], frames, count);
        frames += count;
    }
    assert_ptr_equal(frames, rig->heard.data_frames + rig->heard.data_frame_count);
}

static void check_delivery(struct trial *trial) {
    struct rig *rig = trial->rig;
    assert_int_equal(feed_with_rests(trial), FAILURE_NONE);
    assert_bytes_equal(rig_hear(rig), buffer_bytes(&trial->transcript));
    assert_false(rig->heard.ends_in_frame);
    assert_int_equal(rig->pipe.messages, MESSAGES);
    check_framing(trial);
}

/* Whatever comes in, what goes out is valid, and the same for any way of cutting the input. */
static void check_damage(struct trial *trial) {
    struct rig *rig = trial->rig;
    /* zlib notices a reference beyond a smaller window only at some cuts. */
    if (rig->plan.from.kind == CODEC_DEFLATE)
        rig->plan.from.window_bits = WINDOW_BITS_MAX;
    for (size_t flips = 1 + random_below(&trial->random, 3); flips > 0; flips--) {
        size_t at = random_below(&trial->random, rig->in.length);
        rig->in.data[at] ^= 1U << random_below(&trial->random, 8);
    }
    bool failed = rig_run(rig, UNCUT) != FAILURE_NONE;
    buffer_clear(&trial->transcript);
    buffer_append(&trial->transcript, buffer_bytes(&rig->heard.transcript));

    assert_int_equal(feed_with_rests(trial) != FAILURE_NONE, failed);
    assert_bytes_equal(rig_hear(rig), buffer_bytes(&trial->transcript));
    pipe_close(&rig->pipe, 1002, "", &rig->out);
    assert_int_equal(rig_feed(rig, buffer_bytes(&rig->in)), FAILURE_NONE);
    rig_hear(rig);
    assert_int_equal(rig->heard.ends_in_frame, rig->pipe.state == PIPE_CUT);
}

/* `count` trials of DEFLATE, and then a third as many that bring in Brotli. */
static void run_trials(struct rig *rig, size_t count, size_t scale, void (*check)(struct trial *)) {
    for (size_t i = 0; i < count + count / 3; i++) {
        struct trial trial = {rig, {scale << 32 | i}, .brotli = i >= count, .scale = scale};
        draw_options(&trial);
        draw_traffic(&trial);
        check(&trial);
        buffer_release(&trial.transcript);
    }
}

static void small_messages_arrive_whole_and_rightly_framed(void **state) {
    run_trials(*state, 500, 300, check_delivery);
}

static void messages_larger_than_a_window_arrive_whole_and_rightly_framed(void **state) {
    run_trials(*state, 150, 10000, check_delivery);
}

static void messages_of_several_pieces_arrive_whole_and_rightly_framed(void **state) {
    run_trials(*state, 25, 6 * (size_t)PIECE_MAX, check_delivery);
}

static void a_damaged_stream_never_makes_an_invalid_one(void **state) {
    run_trials(*state, 1000, 200, check_damage);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(small_messages_arrive_whole_and_rightly_framed),
        RIG_TEST(messages_larger_than_a_window_arrive_whole_and_rightly_framed),
        RIG_TEST(messages_of_several_pieces_arrive_whole_and_rightly_framed),
        RIG_TEST(a_damaged_stream_never_makes_an_invalid_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
