/* The fast encoder, with zlib as its receiver. An input is the choices, then steps for two encoders
 * that share a thread's scratch space. */
#include "codec/codec.h"
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/fast_link.h"

/* Enough to pass through the largest window several times. More only makes an input slow. */
enum { PLAIN_BYTES_MAX = 3 * ENCODER_PIECE_MAX };

struct choices {
    uint8_t cpu;
    uint8_t window_bits[2], takeover[2];
};

enum action { END_MESSAGE, ADD_PIECE, REST, DISCARD, END_AND_DISCARD, CHANGE_SIDES, ACTION_COUNT };

/* Where a piece comes from, if not from an `enum sample_kind`. */
enum { FROM_INPUT = SAMPLE_KIND_COUNT, FROM_EARLIER, SOURCE_COUNT };

struct step {
    uint8_t action, source, length;
    uint8_t detail[2]; /* a sample's seed, or how far back the earlier text lies */
};

struct side {
    struct fast_link link;
    struct buffer text; /* all that it was given, whether the receiver got it or not */
    size_t message_start;
    size_t pieces; /* of the message under way */
};

static struct bytes add_text(struct side *side, struct step step, struct bytes *input) {
    struct buffer *text = &side->text;
    size_t length = step.length == UINT8_MAX ? ENCODER_PIECE_MAX : input_size(step.length);
    size_t detail = step.detail[0] | (size_t)step.detail[1] << 8;
    size_t start = text->length;
    unsigned source = step.source % SOURCE_COUNT;
    uint8_t *end = buffer_reserve(text, length);
    if (source < SAMPLE_KIND_COUNT) {
        struct random random = {detail};
        buffer_append(text, sample_message(&side->link.sample, &random, source, length));
    } else if (source == FROM_INPUT) {
        buffer_append(text, bytes_take(input, length));
    } else if (start > 0) {
        const uint8_t *earlier = end - size_min(detail + 1, start);
        for (size_t i = 0; i < length; i++)
            end[i] = earlier[i];
        text->length += length;
    }
    return (struct bytes){end, text->length - start};
}

static void start_message(struct side *side) {
    side->message_start = side->text.length;
    side->pieces = 0;
    buffer_clear(&side->link.wire);
}

static void discard(struct side *side) {
    side->link.encoder->methods->discard(side->link.encoder);
    start_message(side);
}

static void add_piece(struct side *side, struct bytes piece, bool last) {
    assert_int_equal(link_encode(&side->link, piece, last), ENCODE_DONE);
    side->pieces++;
}

static void end_message(struct side *side, struct bytes piece) {
    if (side->pieces == 0) {
        link_send(&side->link, piece); /* It also checks that this is no longer than plain. */
    } else {
        struct bytes message = buffer_bytes(&side->text);
        bytes_take(&message, side->message_start);
        add_piece(side, piece, true);
        assert_true(link_receives(&side->link, message));
    }
    start_message(side);
}

static void take_step(struct side *side, struct step step, struct bytes *input) {
    enum action action = step.action % ACTION_COUNT;
    if (action == REST) {
        side->link.encoder->methods->rest(side->link.encoder);
    } else if (action == ADD_PIECE) {
        add_piece(side, add_text(side, step, input), false);
    } else if (action == END_MESSAGE || side->pieces == 0) {
        end_message(side, add_text(side, step, input));
    } else {
        if (action == END_AND_DISCARD)
            add_piece(side, add_text(side, step, input), true);
        discard(side);
    }
}

static void take_steps(struct side sides[2], struct bytes input) {
    size_t turn = 0;
    while (input.length > 0 && sides[0].text.length + sides[1].text.length < PLAIN_BYTES_MAX) {
        struct step step;
        input_take(&input, &step, sizeof step);
        if (step.action % ACTION_COUNT == CHANGE_SIDES)
            turn = 1 - turn;
        else
            take_step(&sides[turn], step, &input);
    }
}

static void run(struct bytes input) {
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    enum cpu_level cpu = choices.cpu % CPU_LEVEL_COUNT;
    struct pool *pool = pool_new();
    struct fast_shared *shared = fast_shared_new(pool, cpu_supports(cpu) ? cpu : cpu_best());
    struct side sides[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        int window_bits = WINDOW_BITS_MAX - choices.window_bits[i] % 8;
        link_open(&sides[i].link, shared, window_bits, choices.takeover[i] % 2 == 0);
        /* DEFLATE cannot express a distance beyond the largest window. */
        sides[i].link.hurried = window_bits == WINDOW_BITS_MAX;
    }
    take_steps(sides, input);
    for (size_t i = 0; i < 2; i++) {
        if (sides[i].pieces > 0)
            end_message(&sides[i], BYTES(""));
        link_close(&sides[i].link);
        buffer_release(&sides[i].text);
    }
    fast_shared_free(shared);
    assert_int_equal(pool_in_use(pool), 0);
    pool_free(pool);
}

static void add_step(struct buffer *input, enum action action, size_t source, size_t length) {
    struct step step = {(uint8_t)action, (uint8_t)source, (uint8_t)length, {200, 0}};
    buffer_append(input, (struct bytes){(const uint8_t *)&step, sizeof step});
}

static void seed(struct corpus *corpus) {
    for (uint8_t i = 0; i < 16; i++) {
        struct choices choices = {i, {i, i + 1}, {i / 8, 0}};
        struct buffer *input = corpus_add(corpus, &choices, sizeof choices);
        for (enum action action = 0; action < ACTION_COUNT; action++) {
            add_step(input, ADD_PIECE, (i + action) % SAMPLE_KIND_COUNT, 100);
            add_step(input, action, i % SAMPLE_KIND_COUNT, i == 0 ? 240 : 110 + 4 * i);
            add_step(input, END_MESSAGE, FROM_EARLIER, 110);
        }
        add_step(input, END_MESSAGE, FROM_INPUT, 100);
        buffer_append_text(input, "to be or not to be, or not to be at all");
    }
}

const struct fuzz_target encoder_target = {"encoder", run, seed};
