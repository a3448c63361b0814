/* How small the encoder's output is: against zlib, and in the cases that it has to take care of. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <openssl/evp.h>

#include "codec/deflate/fast/noise.h"
#include "support/fast_link.h"

/* One stream, sent through the encoder and through zlib at level 1. */
struct contest {
    struct fast_link link;
    z_stream deflater;
    size_t size;
    size_t zlib_size;
};

static void contest_start(struct contest *contest, struct fast_shared *shared, int window_bits) {
    *contest = (struct contest){0};
    link_open(&contest->link, shared, window_bits, true);
    contest->link.hurried = true;
    assert_int_equal(
        deflateInit2(&contest->deflater, 1, Z_DEFLATED, -window_bits, 8, Z_DEFAULT_STRATEGY), Z_OK);
}

static void contest_send(struct contest *contest, struct bytes message) {
    z_stream *deflater = &contest->deflater;
    uint8_t output[16384];
    deflater->next_in = (Bytef *)message.data;
    deflater->avail_in = (uInt)message.length;
    do {
        deflater->next_out = output;
        deflater->avail_out = sizeof output;
        deflate(deflater, Z_SYNC_FLUSH);
        contest->zlib_size += sizeof output - deflater->avail_out;
    } while (deflater->avail_out == 0);
    contest->zlib_size -= 4; /* the tail that RFC 7692 removes */
    contest->size += link_send(&contest->link, message);
}

static void assert_no_larger_than_zlib(struct contest *contest) {
    deflateEnd(&contest->deflater);
    link_close(&contest->link);
    assert_in_range(contest->size, 1, contest->zlib_size);
}

static void send_generated(struct contest *contest, enum sample_kind kind, size_t mean_length) {
    struct random random = {1};
    for (size_t sent = 0; sent < 100000; sent += mean_length) {
        size_t length = mean_length / 2 + random_below(&random, mean_length);
        contest_send(contest, sample_message(&contest->link.sample, &random, kind, length));
    }
}

static void generated_streams_are_no_larger_than_with_zlib_1(void **state) {
    struct fast_bench *bench = *state;
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
        for (size_t mean_length = 100; mean_length <= 10000; mean_length *= 10) {
            for (int bits = 11; bits <= 15; bits += 4) {
                struct contest contest;
                contest_start(&contest, bench->shared, bits);
                send_generated(&contest, kind, mean_length);
                /* A short run has one good encoding. Both find it, and chance matches decide. */
                if (kind == SAMPLE_RUNS && mean_length == 100)
                    contest.zlib_size += contest.zlib_size / 1000;
                assert_no_larger_than_zlib(&contest);
            }
        }
    }
}

static struct bytes decode_base64(struct buffer *decoded, struct bytes line) {
    uint8_t *data = buffer_reserve(decoded, line.length);
    int length = EVP_DecodeBlock(data, line.data, (int)line.length);
    assert_true(length > 0);
    size_t padding = (line.data[line.length - 1] == '=') + (line.data[line.length - 2] == '=');
    return (struct bytes){data, (size_t)length - padding};
}

/* A message a line, in base64 if the name says so. */
static void send_recorded(struct contest *contest, const char *path) {
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, file)) > 1;) {
        struct bytes message = {(const uint8_t *)line, (size_t)length - 1};
        if (strstr(path, ".b64"))
            message = decode_base64(&contest->link.sample, message);
        contest_send(contest, message);
    }
    free(line);
    fclose(file);
}

static void recorded_streams_are_no_larger_than_with_zlib_1(void **state) {
    static const char *const names[] = {
        "ais_nmea.txt",       "bitflyer_snapshots.txt", "bybit_book.txt",  "cdp_events.txt",
        "coinbase_ticks.txt", "jma_quake_xml.b64",      "kraken_book.txt", "yjs_edits.b64"};
    struct fast_bench *bench = *state;
    const char *folder = getenv("WSPRESS_SHARED");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/streams/%s", folder ? folder : "../shared", names[i]);
        if (access(path, R_OK) != 0) {
            print_message("there is no %s (set WSPRESS_SHARED)\n", path);
            skip();
        }
        struct contest contest;
        contest_start(&contest, bench->shared, 15);
        send_recorded(&contest, path);
        assert_no_larger_than_zlib(&contest);
    }
}

/* The block around a message takes as much as one repeat of four bytes saves, or two of three. */
static void the_least_saving_starts_the_history(void **state) {
    struct fast_bench *bench = *state;
    const struct bytes ties[] = {BYTES("abcd-abcd"), BYTES("uvw\xf1\xf2uvw\xf3xyz\xf4\xf5xyz")};
    for (size_t i = 0; i < COUNT_OF(ties); i++) {
        struct fast_link link;
        link_open(&link, bench->shared, 15, true);
        link_send(&link, ties[i]);
        assert_int_equal(link.wire.length, ties[i].length);
        assert_true(link_send(&link, ties[i]) <= 4);
        link_close(&link);
    }
}

static void messages_that_go_plain_cost_no_history(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {2};
    struct buffer noise = {0};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    link_send_sample(&link, &random, SAMPLE_PROSE, 2000);
    for (int i = 0; i < 5; i++) {
        link_send(&link, sample_message(&noise, &random, SAMPLE_NOISE, ENCODER_PIECE_MAX));
        assert_int_equal(link.wire.length, 0);
    }
    assert_true(link_send(&link, buffer_bytes(&link.sample)) < 50);
    buffer_release(&noise);
    link_close(&link);
}

static void a_run_goes_on_from_one_message_into_the_next(void **state) {
    struct fast_bench *bench = *state;
    const uint8_t silence[100] = {0};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    link_send(&link, (struct bytes){silence, sizeof silence});
    for (int i = 0; i < 100; i++)
        assert_int_equal(link_send(&link, (struct bytes){silence, sizeof silence}), 4);
    link_close(&link);
}

static void text_on_both_sides_of_noise_is_still_matched(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {3};
    struct bytes head =
        BYTES("--part\r\nContent-Type: image/jpeg\r\nContent-Encoding: identity\r\n");
    struct bytes tail = BYTES("\r\n--part--\r\nTrailer: checksum, signature and expiry\r\n");
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    link_send(&link, head);
    for (size_t length = 200; length < 400; length += 10) {
        struct bytes message = sample_message(&link.sample, &random, SAMPLE_NOISE, length);
        memcpy(link.sample.data, head.data, head.length);
        memcpy(link.sample.data + length - tail.length, tail.data, tail.length);
        size_t size = link_send(&link, message);
        assert_true(length == 200 || size < length - head.length - tail.length / 2);
    }
    link_close(&link);
}

static void a_long_run_of_noise_hides_no_repeats_for_long(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {4};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    for (int i = 0; i < 300; i++)
        assert_int_equal(link_send_sample(&link, &random, SAMPLE_NOISE, 1000), 1000);
    assert_true(link_send_sample(&link, &random, SAMPLE_PROSE, 1000) < 800);
    uint8_t ramp[1000];
    for (size_t i = 0; i < sizeof ramp; i++)
        ramp[i] = (uint8_t)i;
    struct bytes message = {ramp, sizeof ramp};
    assert_true(looks_like_noise(message));
    for (int i = 0; i < 20; i++)
        assert_true(link_send(&link, message) < 900 || i < 7);
    link_close(&link);
}

static void noise_is_told_from_everything_else(void **state) {
    (void)state;
    struct random random = {4};
    struct buffer message = {0};
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
        size_t called_noise = 0;
        for (size_t length = 128; length < 128 + 100 * 37; length += 37)
            called_noise += looks_like_noise(sample_message(&message, &random, kind, length));
        if (kind == SAMPLE_NOISE)
            assert_true(called_noise >= 95);
        else
            assert_int_equal(called_noise, 0);
    }
    buffer_release(&message);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FAST_TEST(generated_streams_are_no_larger_than_with_zlib_1),
        FAST_TEST(recorded_streams_are_no_larger_than_with_zlib_1),
        FAST_TEST(the_least_saving_starts_the_history),
        FAST_TEST(messages_that_go_plain_cost_no_history),
        FAST_TEST(a_run_goes_on_from_one_message_into_the_next),
        FAST_TEST(text_on_both_sides_of_noise_is_still_matched),
        FAST_TEST(a_long_run_of_noise_hides_no_repeats_for_long),
        cmocka_unit_test(noise_is_told_from_everything_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
