/* The Brotli encoder, with the decoder and libbrotli as its receivers. An input is the choices, a
 * dictionary file, the divider, and then steps. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/brotli_link.h"
#include "support/brotli_writing.h"
#include "support/sample_messages.h"

/* Enough for several pieces, and for landmarks in the window. More only makes an input slow. */
enum { PLAIN_BYTES_MAX = 160 * 1024 };

struct choices {
    uint8_t window_bits;
};

enum action { CONTINUE, FLUSH, FINISH, FLUSH_AND_UNDO, UNDO, REST, ACTION_COUNT };

/* Where a piece comes from, if not from an `enum sample_kind`. */
enum { FROM_INPUT = SAMPLE_KIND_COUNT, FROM_EARLIER, SOURCE_COUNT };

struct step {
    uint8_t action, source, length;
    uint8_t detail[2]; /* a sample's seed, or how far back the earlier text lies */
};

struct trial {
    struct brotli_link link;
    struct buffer text; /* the dictionary file, then all that the encoder was given */
    struct buffer sample;
};

static struct bytes next_piece(struct trial *trial, struct step step, struct bytes *input) {
    struct buffer *text = &trial->text;
    size_t length = input_size(step.length);
    size_t detail = step.detail[0] | (size_t)step.detail[1] << 8;
    size_t start = text->length;
    unsigned source = step.source % SOURCE_COUNT;
    uint8_t *piece = buffer_reserve(text, length);
    if (source == FROM_INPUT)
        buffer_append(text, bytes_take(input, length));
    else if (source != FROM_EARLIER)
        buffer_append(text,
                      sample_message(&trial->sample, &(struct random){detail}, source, length));
    else
        for (size_t back = size_min(detail + 1, start); back > 0 && length-- > 0; text->length++)
            text->data[text->length] = text->data[text->length - back];
    return (struct bytes){piece, text->length - start};
}

static void take_step(struct trial *trial, struct step step, struct bytes *input) {
    static const enum brotli_step steps[] = {BROTLI_STEP_CONTINUE, BROTLI_STEP_FLUSH,
                                             BROTLI_STEP_FINISH};
    enum action action = step.action % ACTION_COUNT;
    if (action <= FINISH)
        brotli_link_send(&trial->link, next_piece(trial, step, input), steps[action]);
    if (action == FLUSH_AND_UNDO)
        brotli_link_encode(&trial->link, next_piece(trial, step, input), BROTLI_STEP_FLUSH);
    if (action == FLUSH_AND_UNDO || action == UNDO)
        brotli_link_undo(&trial->link);
    if (action == REST)
        brotli_encoder_rest(trial->link.encoder);
}

static void run(struct bytes input) {
    enum { WINDOWS = BROTLI_ENCODE_WINDOW_BITS_MAX - BROTLI_ENCODE_WINDOW_BITS_MIN + 1 };
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    struct bytes file = input_take_text(&input);
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    bool attached = file.length > 0 &&
                    !brotli_dictionary_attach(dictionary, brotli_dictionary_kind_of(file), file);
    struct brotli_index *index = attached ? brotli_index_new(dictionary) : NULL;
    struct trial trial = {
        .link = brotli_link_open(attached ? dictionary : NULL, index,
                                 BROTLI_ENCODE_WINDOW_BITS_MIN + choices.window_bits % WINDOWS)};
    buffer_append(&trial.text, file);
    while (input.length > 0 && trial.text.length < PLAIN_BYTES_MAX) {
        struct step step;
        input_take(&input, &step, sizeof step);
        take_step(&trial, step, &input);
    }
    brotli_link_send(&trial.link, BYTES(""), BROTLI_STEP_FINISH);
    brotli_link_close(&trial.link);
    buffer_release(&trial.text);
    buffer_release(&trial.sample);
    brotli_index_free(index);
    brotli_dictionary_free(dictionary);
}

static void seed(struct corpus *corpus) {
    for (uint8_t i = 0; i < 12; i++) {
        struct buffer *input = corpus_add(corpus, &(struct choices){2 * i}, sizeof(struct choices));
        if (i % 3 == 1)
            buffer_append_text(input,
                               "{\"type\":\"ticker\",\"price\":\"100.25\",\"side\":\"buy\"}");
        if (i % 3 == 2)
            serialize_sample(input);
        buffer_append_text(input, INPUT_DIVIDER);
        for (unsigned turn = 0; turn < 2 * ACTION_COUNT; turn++) {
            struct step step = {turn, (i + turn) % SOURCE_COUNT, turn == i ? 200 : 100, {90, 0}};
            if (step.source == FROM_INPUT)
                step.source = FROM_EARLIER;
            buffer_append(input, (struct bytes){(const uint8_t *)&step, sizeof step});
        }
        struct step last = {FINISH, FROM_INPUT, 120, {0, 0}};
        buffer_append(input, (struct bytes){(const uint8_t *)&last, sizeof last});
        buffer_append_text(input, "a prefix, a word, <xpse> and FIVE? The information");
    }
}

const struct fuzz_target brotli_encoder_target = {"brotli_encoder", run, seed};
