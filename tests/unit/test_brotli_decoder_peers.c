/* The Brotli decoder against Google's encoders, and against the verdicts of Google's decoders. */
#include "support/brotli_library.h"
#include "support/brotli_reading.h"
#include "support/google_brotli.h"
#include "support/sample_messages.h"

enum { QUALITIES = 12, MOST_OUTPUT = 20000 };

/* Stretches of every kind, some of them repeats from `source` or English with built-in words. */
static void compose(struct buffer *text, struct random *random, struct bytes source,
                    size_t length) {
    struct buffer part = {0};
    for (buffer_clear(text); text->length < length;) {
        size_t count = 1 + random_below(random, size_min(length - text->length, 1 + length / 8));
        size_t kind = random_below(random, SAMPLE_KIND_COUNT + 4);
        if (kind < SAMPLE_KIND_COUNT) {
            buffer_append(text, sample_message(&part, random, kind, count));
            continue;
        }
        struct bytes rest = BYTES("The Government of the University said that INFORMATION about "
                                  "<a href=\"http://www.example.com/\">products</a> is available.");
        if (kind > SAMPLE_KIND_COUNT && source.length > 0)
            rest = source;
        bytes_take(&rest, random_below(random, rest.length));
        buffer_append(text, bytes_take(&rest, count));
    }
    buffer_release(&part);
}

static void assert_reads(struct brotli_reading *reading, struct random *random,
                         const struct buffer *stream, const struct buffer *text) {
    struct cut cut = {1 + random_below(random, 100), 1 + random_below(random, 100)};
    assert_int_equal(reading_run(reading, buffer_bytes(stream), cut, 1 + random_below(random, 300)),
                     BROTLI_ENDED);
    assert_bytes_equal(buffer_bytes(&reading->out), buffer_bytes(text));
    assert_int_equal(reading_run(reading, buffer_bytes(stream), UNCUT, SIZE_MAX), BROTLI_ENDED);
    assert_bytes_equal(buffer_bytes(&reading->out), buffer_bytes(text));
}

static void every_quality_and_window_decodes(void **state) {
    (void)state;
    struct random random = {1};
    struct buffer text = {0}, stream = {0};
    struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
    for (int quality = 0; quality < QUALITIES; quality++) {
        for (int bits = BROTLI_WINDOW_BITS_MIN; bits <= 26; bits++) {
            size_t most = quality < 10 ? 100000 : 12000;
            compose(&text, &random, BYTES(""), random_below(&random, bits < 17 ? most : most / 8));
            BrotliEncoderState *encoder = library_encoder_new(quality, bits);
            uint32_t postfix_bits = (uint32_t)random_below(&random, 4);
            BrotliEncoderSetParameter(encoder, BROTLI_PARAM_NPOSTFIX, postfix_bits);
            BrotliEncoderSetParameter(encoder, BROTLI_PARAM_NDIRECT,
                                      (uint32_t)random_below(&random, 16) << postfix_bits);
            buffer_clear(&stream);
            library_encode(encoder, BROTLI_OPERATION_FINISH, buffer_bytes(&text), &stream);
            BrotliEncoderDestroyInstance(encoder);
            assert_reads(&reading, &random, &stream, &text);
        }
    }
    reading_close(&reading);
    buffer_release(&text);
    buffer_release(&stream);
}

static void a_flush_delivers_all_and_a_rest_keeps_the_history(void **state) {
    (void)state;
    struct random random = {2};
    struct buffer source = {0}, text = {0}, stream = {0};
    compose(&source, &random, BYTES(""), 3000);
    for (int quality = 0; quality < QUALITIES; quality++) {
        struct brotli_reading reading = reading_open(NULL, ANY_STREAM);
        BrotliEncoderState *encoder = library_encoder_new(quality, 10 + quality % 4 * 2);
        for (int message = 0; message < 30; message++) {
            buffer_clear(&stream);
            if (message % 7 == 3)
                library_encode(encoder, BROTLI_OPERATION_EMIT_METADATA, BYTES("aside"), &stream);
            compose(&text, &random, buffer_bytes(&source), 1 + random_below(&random, 500));
            library_encode(encoder, BROTLI_OPERATION_FLUSH, buffer_bytes(&text), &stream);
            struct cut cut = {random_below(&random, stream.length) + 1, 9};
            assert_int_equal(reading_feed(&reading, buffer_bytes(&stream), cut, text.length),
                             BROTLI_NEEDS_INPUT);
            assert_bytes_equal(buffer_bytes(&reading.out), buffer_bytes(&text));
            assert_true(brotli_decoder_is_flushed(reading.decoder));
            if (random_below(&random, 3) == 0)
                brotli_decoder_rest(reading.decoder);
        }
        BrotliEncoderDestroyInstance(encoder);
        reading_close(&reading);
    }
    buffer_release(&source);
    buffer_release(&text);
    buffer_release(&stream);
}

static void damage(struct buffer *copy, struct random *random, const struct buffer *stream) {
    buffer_clear(copy);
    buffer_append(copy, buffer_bytes(stream));
    for (size_t flips = 1 + random_below(random, 2); flips > 0; flips--)
        copy->data[random_below(random, copy->length)] ^= 1 << random_below(random, 8);
}

static void damaged_streams_get_the_verdict_of_libbrotli(void **state) {
    (void)state;
    struct random random = {3};
    struct buffer text = {0}, stream = {0}, damaged = {0};
    struct brotli_reading reading = reading_open(NULL, (struct brotli_limits){0});
    reading.most_output = MOST_OUTPUT;
    size_t verdicts[LIBRARY_GIVES_UP + 1] = {0};
    for (int round = 0; round < 3 * QUALITIES; round++) {
        compose(&text, &random, BYTES(""), 20 + random_below(&random, 1500));
        buffer_clear(&stream);
        library_compress(round % QUALITIES, 10 + round % 7, buffer_bytes(&text), &stream);
        for (int attempt = 0; attempt < 300; attempt++) {
            damage(&damaged, &random, &stream);
            struct bytes rest = buffer_bytes(&damaged);
            enum brotli_status status = reading_run(&reading, rest, (struct cut){9, 200}, 1000);
            enum library_verdict verdict = library_decompress(&rest, false, MOST_OUTPUT, &text);
            verdicts[verdict]++;
            if (verdict != LIBRARY_GIVES_UP)
                assert_int_equal(status == BROTLI_ENDED, verdict == LIBRARY_ACCEPTS);
            if (verdict == LIBRARY_ACCEPTS) {
                assert_bytes_equal(buffer_bytes(&reading.out), buffer_bytes(&text));
                assert_int_equal(reading.unread, rest.length);
            }
        }
    }
    assert_true(verdicts[LIBRARY_ACCEPTS] > 1000 && verdicts[LIBRARY_REFUSES] > 1000);
    reading_close(&reading);
    buffer_release(&text);
    buffer_release(&stream);
    buffer_release(&damaged);
}

static void lz77_dictionaries_decode_as_google_meant_them(void **state) {
    (void)state;
    struct google_brotli google;
    google_brotli_open(&google);
    struct random random = {4};
    struct buffer source = {0}, text = {0}, stream = {0};
    size_t needed_dictionary = 0;
    for (int round = 0; round < 60; round++) {
        compose(&source, &random, BYTES(""), 2000 + random_below(&random, 20000));
        struct bytes prefixes[BROTLI_PREFIXES_MAX];
        size_t count = 1 + (size_t)round % BROTLI_PREFIXES_MAX;
        struct bytes rest = buffer_bytes(&source);
        for (size_t i = 0; i < count; i++)
            prefixes[i] = bytes_take(&rest, source.length / count);
        google_brotli_use(&google, prefixes, count);
        compose(&text, &random, buffer_bytes(&source), random_below(&random, 8000));
        static const int windows[] = {10, 12, 22, 25};
        google_brotli_compress(&google, 5 + round % 7, windows[round % COUNT_OF(windows)],
                               buffer_bytes(&text), &stream);

        struct brotli_dictionary *dictionary = dictionary_of(prefixes, count);
        struct brotli_reading reading = reading_open(dictionary, ANY_STREAM);
        assert_reads(&reading, &random, &stream, &text);
        reading_close(&reading);
        brotli_dictionary_free(dictionary);

        google_brotli_use(&google, NULL, 0);
        needed_dictionary += !google_brotli_decompress(&google, buffer_bytes(&stream), &text);
    }
    assert_true(needed_dictionary > 30);
    google_brotli_close(&google);
    buffer_release(&source);
    buffer_release(&text);
    buffer_release(&stream);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_quality_and_window_decodes),
        cmocka_unit_test(a_flush_delivers_all_and_a_rest_keeps_the_history),
        cmocka_unit_test(damaged_streams_get_the_verdict_of_libbrotli),
        cmocka_unit_test(lz77_dictionaries_decode_as_google_meant_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
