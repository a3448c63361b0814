/* The pipe between any two codecs, or verbatim. An input is the choices, then the source's frames.
 * What comes out is held against a plain pipe that got the same frames unsplit. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/pipe_rig.h"
#include "support/sample_messages.h"

#include <stdlib.h>

/* Room for messages of several pieces. More only makes an input slow, and so do more fragments. */
enum { MESSAGE_MAX = 3 * PIECE_MAX, FRAGMENTS_MAX = 1000 };

struct terms_choices {
    uint8_t kind, window_bits, takeover;
};

struct choices {
    struct terms_choices from, to;
    uint8_t from_client, verbatim, quirks;
    uint8_t level, check_utf8, min_size, max_message, max_buffer;
    uint8_t rests; /* a bit for each of eight parts in turn */
    struct splits splits;
};

/* What became of the frames. */
struct outcome {
    enum failure failure;
    struct buffer transcript;
    uint16_t close_code;
};

/* Indexing it takes many times as long as an input, so it is kept. It never changes. */
static const struct link_dictionary *dictionary(void) {
    static struct link_dictionary *kept;
    if (!kept)
        kept = sample_dictionary(1);
    return kept;
}

static struct codec_terms terms_of(struct terms_choices choices) {
    enum codec_kind kind = choices.kind % CODEC_KIND_COUNT;
    if (kind == CODEC_BROTLI)
        return PLAIN_BROTLI;
    if (kind == CODEC_SHARED_BROTLI)
        return (struct codec_terms){kind, SHARED_BROTLI_BITS_USUAL + 1 - choices.window_bits % 8,
                                    choices.takeover % 2 == 0, dictionary()};
    return (struct codec_terms){kind, WINDOW_BITS_MAX - choices.window_bits % 8,
                                .takeover = choices.takeover % 2 == 0};
}

static struct pipe_plan plan_of(const struct choices *choices) {
    struct quirks quirks = {choices->quirks & 1, choices->quirks & 2, choices->quirks & 4,
                            choices->quirks & 8, choices->quirks & 16};
    return (struct pipe_plan){choices->from_client % 2,
                              choices->verbatim % 4 == 1,
                              terms_of(choices->from),
                              terms_of(choices->to),
                              quirks,
                              quirks};
}

static struct pipe_tuning tuning_of(const struct choices *choices) {
    return (struct pipe_tuning){
        .level = choices->level % 16 <= 9 ? choices->level % 16 : LEVEL_FAST,
        .check_utf8 = choices->check_utf8 % 2 == 0,
        .min_size = input_size(choices->min_size),
        .max_message = MESSAGE_MAX >> choices->max_message % 16,
        .max_buffer = 1 + (MESSAGE_MAX >> choices->max_buffer % 20),
    };
}

/* Takes all of `frames` through a new pipe toward a plain leg. */
static struct outcome decode(struct rig *rig, struct bytes frames, struct codec_terms terms,
                             struct pipe_tuning tuning) {
    rig->plan = (struct pipe_plan){rig->plan.from_client, .from = terms, .to = PLAIN,
                                   .from_quirks = rig->plan.from_quirks};
    rig->tuning = tuning;
    rig_restart(rig);
    struct outcome outcome = {.failure = rig_feed(rig, frames)};
    outcome.close_code = rig->pipe.close_code;
    buffer_append(&outcome.transcript, rig_hear(rig));
    return outcome;
}

/* Whether a reference beyond the agreed history is noticed depends on the splits. */
static bool may_overreach(struct codec_terms terms, enum failure failure) {
    bool is_deflate = terms.kind == CODEC_DEFLATE || terms.kind == CODEC_DEFLATE_FRAME;
    return failure == FAILURE_COMPRESSED_DATA && is_deflate &&
           (terms.window_bits < WINDOW_BITS_MAX || !terms.takeover);
}

/* Re-encoding */

static enum failure feed(struct rig *rig, const struct choices *choices, struct bytes frames) {
    enum failure failure = FAILURE_NONE;
    rig_restart(rig);
    for (size_t number = 0; frames.length > 0 && !failure; number++) {
        failure = rig_feed(rig, splits_take(choices->splits, number, &frames));
        if (!failure && choices->rests >> number % 8 & 1)
            pipe_rest(&rig->pipe);
        assert_in_range(rig->pipe.writer.held.length, 0, rig->tuning.max_buffer);
    }
    return failure;
}

/* The strict receiver does not speak deflate-frame, so there a second pipe stands before it. */
static struct bytes hear_output(struct rig *rig) {
    if (!codec_is_per_frame(rig->plan.to.kind)) {
        rig_hear(rig);
        assert_int_equal(rig->heard.ends_in_frame, rig->pipe.state == PIPE_CUT);
        return buffer_bytes(&rig->heard.transcript);
    }
    struct pipe_tuning tuning = USUAL_TUNING;
    tuning.check_utf8 = false;
    buffer_clear(&rig->in);
    buffer_append(&rig->in, buffer_bytes(&rig->out));
    struct outcome second = decode(rig, buffer_bytes(&rig->in), rig->plan.to, tuning);
    assert_int_equal(second.failure, FAILURE_NONE);
    buffer_release(&second.transcript);
    return buffer_bytes(&rig->heard.transcript);
}

static void check_reencoded(struct rig *rig, const struct choices *choices, struct bytes frames,
                            struct outcome *expected) {
    struct codec_terms from = rig->plan.from;
    enum failure failure = feed(rig, choices, frames);
    bool was_open = rig->pipe.state == PIPE_OPEN;
    pipe_close(&rig->pipe, 1001, "", &rig->out);
    if (was_open && rig->pipe.state == PIPE_CLOSED)
        transcript_add(&expected->transcript, CLOSE, BYTES("\x03\xe9"));
    assert_int_equal(rig_feed(rig, frames), FAILURE_NONE);

    struct bytes transcript = hear_output(rig);
    if (may_overreach(from, failure) || may_overreach(from, expected->failure))
        return;
    /* Of two faults in one frame, either may show first. */
    assert_int_equal(failure != FAILURE_NONE, expected->failure != FAILURE_NONE);
    assert_bytes_equal(transcript, buffer_bytes(&expected->transcript));
}

/* Verbatim */

struct witness {
    struct observer observer;
    struct buffer message;
    struct outcome outcome;
};

static void see(struct observer *observer, const struct sighting *sighting) {
    struct witness *witness = (struct witness *)observer;
    const struct piece *piece = sighting->piece;
    if (opcode_is_control(piece->opcode)) {
        transcript_add(&witness->outcome.transcript, piece->opcode, piece->data);
        return;
    }
    buffer_append(&witness->message, piece->data);
    if (piece_ends_message(piece)) {
        transcript_add(&witness->outcome.transcript, piece->opcode,
                       buffer_bytes(&witness->message));
        buffer_clear(&witness->message);
    }
}

static void lose_sight(struct observer *observer, enum failure failure) {
    ((struct witness *)observer)->outcome.failure = failure;
}

static void watch(struct rig *rig, const struct choices *choices, struct bytes frames,
                  struct observer *observer) {
    rig_restart(rig);
    rig->pipe.observer = observer;
    for (size_t number = 0; frames.length > 0; number++) {
        struct bytes part = splits_take(choices->splits, number, &frames);
        uint8_t *copy = exact_copy(part);
        part.data = copy;
        while (pipe_watch(&rig->pipe, &part) == PIPE_HAS_MORE)
            continue;
        assert_int_equal(part.length, 0);
        free(copy);
        if (choices->rests >> number % 8 & 1)
            pipe_rest(&rig->pipe);
    }
}

static void check_verbatim(struct rig *rig, const struct choices *choices, struct bytes frames,
                           const struct outcome *expected) {
    watch(rig, &(struct choices){.splits = UNSPLIT}, frames, NULL);
    struct pipe whole = rig->pipe;
    assert_true(expected->failure || whole.close_code == expected->close_code);
    watch(rig, choices, frames, NULL);
    assert_int_equal(rig->pipe.messages, whole.messages);
    assert_int_equal(rig->pipe.plain_bytes, whole.plain_bytes);
    assert_int_equal(rig->pipe.close_code, whole.close_code);
    assert_int_equal(pipe_between_messages(&rig->pipe), pipe_between_messages(&whole));

    /* An observer is shown at least what would have passed, and never loses the frames' ends. */
    struct witness witness = {.observer = {see, lose_sight}};
    watch(rig, choices, frames, &witness.observer);
    assert_int_equal(splitter_at_boundary(&rig->pipe.reader.frames),
                     splitter_at_boundary(&whole.reader.frames));
    if (!may_overreach(rig->plan.from, witness.outcome.failure))
        assert_starts_with(buffer_bytes(&witness.outcome.transcript),
                           buffer_bytes(&expected->transcript));
    buffer_release(&witness.message);
    buffer_release(&witness.outcome.transcript);
}

static void run(struct bytes input) {
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    void *state;
    assert_int_equal(rig_setup(&state), 0);
    struct rig *rig = state;
    struct pipe_plan plan = plan_of(&choices);
    struct pipe_tuning tuning = tuning_of(&choices);
    struct pipe_tuning roomy = tuning;
    roomy.max_buffer = MESSAGE_MAX;
    rig->plan = plan;
    struct outcome expected = decode(rig, input, plan.from, roomy);

    tuning.max_buffer = size_max(tuning.max_buffer, rig->pipe.plain_bytes / FRAGMENTS_MAX);
    rig->plan = plan;
    rig->tuning = tuning;
    if (plan.verbatim)
        check_verbatim(rig, &choices, input, &expected);
    else
        check_reencoded(rig, &choices, input, &expected);
    buffer_release(&expected.transcript);
    rig_teardown(&state);
}

/* Seeds */

static void add_frames(struct buffer *input, struct pipe_plan plan, size_t length) {
    struct peer peer;
    struct buffer sample = {0};
    struct random random = {length};
    bool masked = plan.from_client;
    uint8_t bit = plan.from.kind == CODEC_NONE ? 0 : RSV1;
    enum sample_kind kind = length > PIECE_MAX ? SAMPLE_RUNS : SAMPLE_JSON;
    struct bytes message = sample_message(&sample, &random, kind, length);
    peer_open(&peer, plan.from);
    frames_put(input, masked, FIN | bit | BINARY, bit ? peer_pack(&peer, message) : message);

    message.length = size_min(message.length, 100);
    struct bytes rest = bit ? peer_pack(&peer, message) : message;
    struct bytes first = bytes_take(&rest, codec_is_per_frame(plan.from.kind) ? SIZE_MAX : 3);
    frames_put(input, masked, bit | BINARY, first);
    frames_put(input, masked, FIN | PING, BYTES("now"));
    frames_put(input, masked, FIN | MORE, rest);
    frames_put(input, masked, FIN | TEXT, BYTES("caf\xc3\xa9 \xe2\x82\xac \xf0\x9f\x98\x80"));
    frames_put(input, masked, FIN | CLOSE, BYTES("\x03\xe8 bye"));
    peer_close(&peer);
    buffer_release(&sample);
}

static void add_seed(struct corpus *corpus, struct choices choices, size_t length) {
    add_frames(corpus_add(corpus, &choices, sizeof choices), plan_of(&choices), length);
}

static void seed(struct corpus *corpus) {
    for (size_t from = 0; from < CODEC_KIND_COUNT; from++) {
        struct choices choices = {.from.kind = (uint8_t)from, .splits = {{0, 30, 60, 90}}};
        for (size_t to = 0; to < CODEC_KIND_COUNT; to++) {
            choices.to.kind = (uint8_t)to;
            add_seed(corpus, choices, from == CODEC_NONE ? 300 : PIECE_MAX + 300);
            struct choices tight = choices;
            tight.from.window_bits = tight.to.window_bits = 5;
            tight.from.takeover = tight.from_client = tight.level = 1;
            tight.max_buffer = 11;
            tight.rests = UINT8_MAX;
            add_seed(corpus, tight, 300);
        }
        choices.verbatim = 1;
        add_seed(corpus, choices, 300);
    }
}

const struct fuzz_target pipe_target = {"pipe", run, seed};
