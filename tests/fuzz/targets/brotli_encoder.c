/* The Brotli encoder, with the decoder and libbrotli as its receivers. An input is the choices, a
 * dictionary file, the divider, and then steps. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/brotli_link.h"
#include "support/brotli_writing.h"
#include "support/sample_messages.h"

/* Few inputs may be long, or index the built-in words, since either makes an input slow. A long
 * one has several pieces, and landmarks in its window. */
enum { SHORT_BYTES_MAX = 6000, LONG_BYTES_MAX = 160 * 1024, RARE = 0xa5 };

struct choices {
    uint8_t window_bits;
    uint8_t is_long, built_in_words; /* if RARE */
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
    size_t length_max;
};

static struct bytes next_piece(struct trial *trial, struct step step, struct bytes *input) {
    struct buffer *text = &trial->text;
    size_t length = size_min(input_size(step.length), trial->length_max - text->length);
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
    if (choices.built_in_words != RARE)
        dictionary->built_in.transforms.count = 0;
    struct brotli_index *index = brotli_index_new(dictionary);
    struct trial trial = {
        .length_max = choices.is_long == RARE ? LONG_BYTES_MAX : SHORT_BYTES_MAX,
        .link = brotli_link_open(attached ? dictionary : NULL, index,
                                 BROTLI_ENCODE_WINDOW_BITS_MIN + choices.window_bits % WINDOWS)};
    buffer_append(&trial.text, file);
    while (input.length > 0 && trial.text.length < trial.length_max) {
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

/* Two lexicons of custom words, and a context map. */
static void add_serialized(struct buffer *input) {
    const struct brotli_transform transforms[] = {
        {.operation = BROTLI_IDENTITY},
        {BYTES("<"), BROTLI_SHIFT_ALL, 1, BYTES(">")},
        {.operation = BROTLI_OMIT_LAST_1},
    };
    serialize_prefix(input, BYTES("a prefix"));
    buffer_append(input, BYTES("\2"));
    serialize_words(input, 8, BYTES("wordlistWORKSHOP"));
    serialize_words(input, 7, BYTES("seven!!SEVEN??"));
    buffer_append(input, BYTES("\1"));
    serialize_transforms(input, transforms, COUNT_OF(transforms));
    buffer_append(input, BYTES("\2\0\0\1\0\1"));
    for (size_t context = 0; context < BROTLI_CONTEXTS; context += 2)
        buffer_append(input, BYTES("\0\1"));
}

static void seed(struct corpus *corpus) {
    for (uint8_t i = 0; i < 12; i++) {
        struct choices choices = {2 * i, i == 4 ? RARE : 0, i == 3 ? RARE : 0};
        struct buffer *input = corpus_add(corpus, &choices, sizeof choices);
        if (i % 3 == 1)
            buffer_append_text(input,
                               "{\"type\":\"ticker\",\"price\":\"100.25\",\"side\":\"buy\"}");
        if (i % 3 == 2)
            add_serialized(input);
        buffer_append_text(input, INPUT_DIVIDER);
        for (unsigned turn = 0; turn < 2 * ACTION_COUNT; turn++) {
            struct step step = {turn, (i + turn) % SOURCE_COUNT, turn == i ? 170 : 100, {90, 0}};
            if (step.source == FROM_INPUT)
                step.source = FROM_EARLIER;
            buffer_append(input, (struct bytes){(const uint8_t *)&step, sizeof step});
        }
        struct step last = {FINISH, FROM_INPUT, 120, {0, 0}};
        buffer_append(input, (struct bytes){(const uint8_t *)&last, sizeof last});
        buffer_append_text(input, "a prefix, a wordlist, <xpsemjtu> and SEVEN? The information");
    }
}

const struct fuzz_target brotli_encoder_target = {"brotli_encoder", run, seed};
