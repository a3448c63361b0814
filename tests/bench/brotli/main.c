/* usage: bench_brotli encode|decode ROUNDS STREAM [DICTIONARY]
 *
 * Each message of a packed stream is a Brotli stream of its own, with a window of 22 bits.
 * `encode` times the project's encoder. `decode` times its decoder and libbrotli's in turn, on what
 * libbrotli writes at quality 5. Every output is checked. Prints a JSON object with the least CPU
 * time of a round. */
#include "codec/brotli/decode/decoder.h"
#include "codec/brotli/encode/encoder.h"
#include "support/clock.h"
#include "support/stream.h"

#include <brotli/decode.h>
#include <brotli/encode.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { QUALITY = 5, WINDOW_BITS = 22 };

struct job {
    struct stream stream;
    struct pool *pool;
    struct brotli_decoder *decoder;
    struct brotli_encoder *encoder;
    /* The compressed messages, end to end. */
    struct buffer packed;
    size_t *lengths;
    struct buffer restored;
};

typedef void pass(struct job *job);

static void encode_ours(struct job *job) {
    buffer_clear(&job->packed);
    for (size_t i = 0; i < job->stream.count; i++) {
        size_t before = job->packed.length;
        if (!brotli_encode(job->encoder, job->stream.messages[i], BROTLI_STEP_FINISH, &job->packed))
            fail("out of memory");
        job->lengths[i] = job->packed.length - before;
    }
}

static void encode_library(struct job *job) {
    for (size_t i = 0; i < job->stream.count; i++) {
        struct bytes message = job->stream.messages[i];
        job->lengths[i] = BrotliEncoderMaxCompressedSize(message.length);
        if (!BrotliEncoderCompress(QUALITY, WINDOW_BITS, BROTLI_MODE_GENERIC, message.length,
                                   message.data, &job->lengths[i],
                                   must_reserve(&job->packed, job->lengths[i])))
            fail("libbrotli cannot compress message %zu", i + 1);
        job->packed.length += job->lengths[i];
    }
}

static void decode_ours(struct job *job) {
    struct bytes rest = buffer_bytes(&job->packed);
    buffer_clear(&job->restored);
    for (size_t i = 0; i < job->stream.count; i++) {
        struct bytes in = bytes_take(&rest, job->lengths[i]);
        brotli_decoder_reset(job->decoder);
        if (brotli_decode(job->decoder, &in, &job->restored, job->stream.messages[i].length) !=
            BROTLI_ENDED)
            fail("message %zu does not decode", i + 1);
    }
}

static void decode_library(struct job *job) {
    struct bytes rest = buffer_bytes(&job->packed);
    buffer_clear(&job->restored);
    for (size_t i = 0; i < job->stream.count; i++) {
        struct bytes in = bytes_take(&rest, job->lengths[i]);
        size_t length = job->stream.messages[i].length;
        if (!BrotliDecoderDecompress(in.length, in.data, &length,
                                     must_reserve(&job->restored, length)))
            fail("libbrotli cannot decode message %zu", i + 1);
        job->restored.length += length;
    }
}

static void check_restored(const struct job *job) {
    struct bytes rest = buffer_bytes(&job->restored);
    for (size_t i = 0; i < job->stream.count; i++)
        if (!bytes_same(bytes_take(&rest, job->stream.messages[i].length), job->stream.messages[i]))
            fail("message %zu came back changed", i + 1);
}

static void time_pass(pass *run, struct job *job, uint64_t *least) {
    uint64_t start = clock_read(CLOCK_THREAD_CPUTIME_ID);
    run(job);
    uint64_t time = clock_read(CLOCK_THREAD_CPUTIME_ID) - start;
    *least = time < *least ? time : *least;
}

static void measure_encoding(struct job *job, const struct brotli_dictionary *dictionary,
                             long rounds) {
    struct brotli_index *index = brotli_index_new(dictionary);
    struct brotli_scratch *scratch = brotli_scratch_new();
    if (!index || !scratch ||
        !(job->encoder = brotli_encoder_new(index, scratch, job->pool, WINDOW_BITS)))
        fail("out of memory");
    uint64_t least = UINT64_MAX;
    for (long round = 0; round < rounds; round++)
        time_pass(encode_ours, job, &least);
    decode_ours(job);
    check_restored(job);
    printf("{\"bytes\": %zu, \"cpu_ns\": %" PRIu64 "}\n", job->packed.length, least);
    brotli_encoder_free(job->encoder);
    brotli_scratch_free(scratch);
    brotli_index_free(index);
}

static void measure_decoding(struct job *job, long rounds) {
    uint64_t ours = UINT64_MAX;
    uint64_t library = UINT64_MAX;
    encode_library(job);
    for (long round = 0; round < rounds; round++) {
        time_pass(decode_ours, job, &ours);
        check_restored(job);
        time_pass(decode_library, job, &library);
        check_restored(job);
    }
    printf("{\"cpu_ns\": %" PRIu64 ", \"library_cpu_ns\": %" PRIu64 "}\n", ours, library);
}

int main(int argc, char **argv) {
    long rounds = argc == 4 || argc == 5 ? strtol(argv[2], NULL, 10) : 0;
    if (rounds < 1)
        fail("usage: bench_brotli encode|decode ROUNDS STREAM [DICTIONARY]");
    struct job job = {.stream = stream_load(argv[3]), .pool = pool_new()};
    /* A packed stream too, whose messages are LZ77 dictionaries. */
    struct stream prefixes = argc == 5 ? stream_load(argv[4]) : (struct stream){0};
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    if (!job.pool || !dictionary)
        fail("out of memory");
    for (size_t i = 0; i < prefixes.count; i++)
        if (brotli_dictionary_attach(dictionary, BROTLI_DICTIONARY_RAW, prefixes.messages[i]))
            fail("dictionary %zu is refused", i + 1);
    job.lengths = must_allocate(job.stream.count, sizeof *job.lengths);
    job.decoder = brotli_decoder_new(dictionary, job.pool, (struct brotli_limits){0});
    if (!job.decoder)
        fail("out of memory");

    if (strcmp(argv[1], "encode") == 0)
        measure_encoding(&job, dictionary, rounds);
    else
        measure_decoding(&job, rounds);

    brotli_decoder_free(job.decoder);
    brotli_dictionary_free(dictionary);
    pool_free(job.pool);
    free(job.lengths);
    buffer_release(&job.packed);
    buffer_release(&job.restored);
    stream_release(&prefixes);
    stream_release(&job.stream);
    return 0;
}
