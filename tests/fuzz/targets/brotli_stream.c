/* The Brotli decoder, beside libbrotli's. An input is the choices, then a stream. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/brotli_library.h"
#include "support/brotli_reading.h"
#include "support/brotli_writing.h"
#include "support/sample_messages.h"

/* Enough to go round small windows many times. More only makes an input slow. */
enum { MOST_OUTPUT = 20000 };

enum sharing { SHARE_NOTHING, SHARE_PREFIXES, SHARE_SERIALIZED, SHARING_COUNT };

struct choices {
    uint8_t sharing, room, memory;
    struct splits splits;
};

static struct brotli_dictionary *dictionary_for(enum sharing sharing, struct buffer *file) {
    if (sharing == SHARE_SERIALIZED) {
        serialize_sample(file);
        return dictionary_of((struct bytes[]){buffer_bytes(file)}, 1);
    }
    if (sharing == SHARE_NOTHING)
        return NULL;
    struct random random = {1};
    struct bytes text = sample_message(file, &random, SAMPLE_PROSE, 1500);
    return dictionary_of((struct bytes[]){text, BYTES("!"), BYTES("and the last")}, 3);
}

static void compare_with_library(const struct brotli_reading *whole, enum brotli_status status,
                                 struct bytes stream) {
    /* libbrotli stops at windows of 30 bits, and takes a ring as large as a stream declares. */
    bool large = stream.length > 1 && stream.data[0] == BROTLI_LARGE_WINDOW_MARK;
    if (large && status != BROTLI_ENDED && (stream.data[1] & 0x3f) > BROTLI_WINDOW_BITS_MAX)
        return;
    struct buffer out = {0};
    enum library_verdict verdict = library_decompress(&stream, true, MOST_OUTPUT, &out);
    if (verdict == LIBRARY_ACCEPTS) {
        assert_int_equal(status, BROTLI_ENDED);
        assert_bytes_equal(buffer_bytes(&whole->out), buffer_bytes(&out));
        assert_int_equal(whole->unread, stream.length);
    } else if (verdict == LIBRARY_REFUSES && !large) {
        assert_int_not_equal(status, BROTLI_ENDED);
    }
    buffer_release(&out);
}

/* In parts, with a rest after each, and perhaps short of memory. */
static void compare_with_parts(const struct brotli_reading *whole, enum brotli_status expected,
                               const struct brotli_dictionary *dictionary, struct choices choices,
                               struct bytes stream) {
    struct brotli_limits limits = {.large_window = true, .memory = input_size(choices.memory)};
    struct brotli_reading reading = reading_open(dictionary, limits);
    reading.most_output = MOST_OUTPUT;
    struct bytes ahead = buffer_bytes(&whole->out);
    enum brotli_status status = BROTLI_NEEDS_INPUT;
    for (size_t part = 0; status == BROTLI_NEEDS_INPUT && stream.length > 0; part++) {
        status = reading_feed(&reading, splits_take(choices.splits, part, &stream), UNCUT,
                              1 + input_size(choices.room));
        assert_bytes_equal(buffer_bytes(&reading.out), bytes_take(&ahead, reading.out.length));
        assert_true(limits.memory == 0 || reading.most_memory <= limits.memory);
        brotli_decoder_rest(reading.decoder);
    }
    if (status != BROTLI_OVER_LIMIT || limits.memory == 0) {
        assert_int_equal(status, expected);
        assert_ptr_equal(brotli_decoder_fault(reading.decoder),
                         brotli_decoder_fault(whole->decoder));
        assert_int_equal(ahead.length, 0);
    }
    reading_close(&reading);
}

static void run(struct bytes input) {
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    struct buffer file = {0};
    struct brotli_dictionary *dictionary = dictionary_for(choices.sharing % SHARING_COUNT, &file);
    struct brotli_reading whole = reading_open(dictionary, ANY_STREAM);
    whole.most_output = 0;
    enum brotli_status status = reading_run(&whole, input, UNCUT, MOST_OUTPUT);
    if (!dictionary)
        compare_with_library(&whole, status, input);
    if (status != BROTLI_FULL)
        compare_with_parts(&whole, status, dictionary, choices, input);
    reading_close(&whole);
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
}

static void seed_from_library(struct corpus *corpus) {
    struct random random = {1};
    struct buffer text = {0};
    for (uint8_t i = 0; i < 24; i++) {
        struct choices choices = {SHARE_NOTHING, 10 * i, i % 4 ? 0 : 230, {{1, i, 100, 30}}};
        struct buffer *input = corpus_add(corpus, &choices, sizeof choices);
        BrotliEncoderState *encoder = library_encoder_new(i % 12, i == 5 ? 25 : 10 + i % 9);
        library_encode(encoder, BROTLI_OPERATION_EMIT_METADATA, BYTES("aside"), input);
        library_encode(encoder, BROTLI_OPERATION_FLUSH, BYTES("The Government's NEWS."), input);
        /* Unlike halves make for block types and context maps. */
        for (size_t half = 0; half < 2; half++) {
            sample_message(&text, &random, (i + 3 * half) % SAMPLE_KIND_COUNT, i < 12 ? 90 : 1500);
            library_encode(encoder, half ? BROTLI_OPERATION_FINISH : BROTLI_OPERATION_PROCESS,
                           buffer_bytes(&text), input);
        }
        BrotliEncoderDestroyInstance(encoder);
    }
    buffer_release(&text);
}

static void seed(struct corpus *corpus) {
    seed_from_library(corpus);
    for (enum sharing sharing = SHARE_PREFIXES; sharing < SHARING_COUNT; sharing++) {
        for (unsigned window_bits = 10; window_bits <= 62; window_bits += 26) {
            struct handmade stream = handmade_begin(window_bits);
            if (sharing == SHARE_SERIALIZED)
                handmade_copy(&stream, 6, 4, 11);
            handmade_stored(&stream, BYTES("text"));
            handmade_copy(&stream, 1100, 1100, 11);
            handmade_copy(&stream, 50, 50, 1014);
            handmade_copy_recent(&stream, 4, 4, 5);
            struct choices choices = {sharing, 50, 0, {{1, 20, 5, 30}}};
            buffer_append(corpus_add(corpus, &choices, sizeof choices), handmade_end(&stream));
            buffer_release(&stream.bytes);
        }
    }
}

const struct fuzz_target brotli_stream_target = {"brotli_stream", run, seed};
