/* usage: bench_dictionaries STREAM REPEATS
 *
 * Trains a dictionary on the first half of a packed stream. Each codec then compresses the second
 * half in turn, REPEATS times, and every output is decoded and compared. Prints a JSON object with
 * payload bytes and least CPU times, and the bytes of new connections' first messages. */
#include "codec/brotli/train/trainer.h"
#include "codec/brotli/wire/link_dictionary.h"
#include "commands/traffic/trials.h"
#include "support/clock.h"
#include "support/stream.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { NEW_CONNECTIONS = 50, FIRST_MESSAGES = 10 };

static const enum trial_index rows[] = {
    TRIAL_ZLIB_NO_TAKEOVER,   TRIAL_FAST,   TRIAL_ZLIB, TRIAL_BROTLI,
    TRIAL_SHARED_NO_TAKEOVER, TRIAL_SHARED,
};

struct bench {
    struct codec_shared *codecs;
    struct link_dictionary *dictionary;
    struct buffer payloads; /* end to end; a message that goes plain has none */
    size_t *lengths;
    struct buffer decoded;
};

/* The messages that one connection carries. */
struct run {
    const struct bytes *messages;
    size_t count;
};

struct score {
    size_t plain_bytes, bytes;
    uint64_t encoding_time, decoding_time;
};

static struct link_dictionary *train(struct run run) {
    struct brotli_sample sample = brotli_train_sample(BROTLI_TRAINED_SIZE_USUAL);
    for (size_t i = 0; i < run.count; i++)
        brotli_sample_add(&sample, run.messages[i]);
    struct buffer file = {0};
    if (brotli_train(&sample, BROTLI_TRAINED_SIZE_USUAL, NULL, &file) != BROTLI_TRAINED)
        fail("out of memory");
    /* The proxy takes no empty dictionary. */
    const char *refusal;
    struct link_dictionary *dictionary =
        link_dictionary_new(file.length > 0 ? buffer_bytes(&file) : BYTES(" "), &refusal);
    if (!dictionary)
        fail("the dictionary is refused: %s", refusal);
    buffer_release(&file);
    brotli_sample_release(&sample);
    return dictionary;
}

/* Returns the payload's length, or 0 if the message goes plain. */
static size_t encode_message(struct encoder *encoder, struct bytes message, struct buffer *out) {
    size_t start = out->length;
    enum encode_result result;
    struct bytes rest = message;
    do {
        struct bytes piece = bytes_take(&rest, ENCODER_PIECE_MAX);
        result = encoder->methods->encode(encoder, piece, rest.length == 0, out);
    } while (result == ENCODE_DONE && rest.length > 0);
    if (result == ENCODE_NO_MEMORY)
        fail("out of memory");
    if (out->length - start > message.length) {
        encoder->methods->discard(encoder);
        out->length = start;
    }
    return out->length - start;
}

static void check_message(struct decoder *decoder, struct bytes payload, struct bytes message,
                          struct buffer *decoded) {
    buffer_clear(decoded);
    enum decode_result result;
    do
        result = decoder->methods->decode(decoder, &payload, true, decoded, ENCODER_PIECE_MAX);
    while (result == DECODE_FULL && decoded->length <= message.length);
    if (result != DECODE_DONE || !bytes_same(buffer_bytes(decoded), message))
        fail("a message was changed");
}

static struct score carry(struct bench *bench, const struct trial *trial, struct run run) {
    struct codec_terms terms = trial->terms;
    terms.dictionary = terms.kind == CODEC_SHARED_BROTLI ? bench->dictionary : NULL;
    struct encoder *encoder = codec_new_encoder(bench->codecs, terms, trial->level);
    struct decoder *decoder = codec_new_decoder(bench->codecs, terms);
    if (!encoder || !decoder)
        fail("out of memory");
    buffer_clear(&bench->payloads);
    uint64_t start = clock_read(CLOCK_THREAD_CPUTIME_ID);
    for (size_t i = 0; i < run.count; i++)
        bench->lengths[i] = encode_message(encoder, run.messages[i], &bench->payloads);
    uint64_t middle = clock_read(CLOCK_THREAD_CPUTIME_ID);
    struct score score = {.encoding_time = middle - start};
    struct bytes payloads = buffer_bytes(&bench->payloads);
    for (size_t i = 0; i < run.count; i++) {
        size_t length = bench->lengths[i];
        if (length > 0)
            check_message(decoder, bytes_take(&payloads, length), run.messages[i], &bench->decoded);
        score.plain_bytes += run.messages[i].length;
        score.bytes += length > 0 ? length : run.messages[i].length;
    }
    score.decoding_time = clock_read(CLOCK_THREAD_CPUTIME_ID) - middle;
    encoder->methods->free(encoder);
    decoder->methods->free(decoder);
    return score;
}

static double share_of(size_t bytes, size_t plain_bytes) {
    return plain_bytes > 0 ? (double)bytes / (double)plain_bytes : 1;
}

/* Of connections that begin at evenly spread places. */
static double share_of_first(struct bench *bench, const struct trial *trial, struct run run,
                             size_t count) {
    struct score sum = {0};
    count = size_min(count, run.count);
    for (size_t i = 0; i < NEW_CONNECTIONS; i++) {
        size_t start = (run.count - count) * i / (NEW_CONNECTIONS - 1);
        struct score score = carry(bench, trial, (struct run){run.messages + start, count});
        sum.plain_bytes += score.plain_bytes;
        sum.bytes += score.bytes;
    }
    return share_of(sum.bytes, sum.plain_bytes);
}

static void compare(struct bench *bench, struct run run, long repeats) {
    struct score best[COUNT_OF(rows)];
    for (long repeat = 0; repeat < repeats; repeat++) {
        for (size_t i = 0; i < COUNT_OF(rows); i++) {
            struct score score = carry(bench, &trials[rows[i]], run);
            if (repeat > 0 && best[i].encoding_time < score.encoding_time)
                score.encoding_time = best[i].encoding_time;
            if (repeat > 0 && best[i].decoding_time < score.decoding_time)
                score.decoding_time = best[i].decoding_time;
            best[i] = score;
        }
    }
    double divisor = (double)run.count * MICROSECOND;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct trial *trial = &trials[rows[i]];
        printf("%s\"%s\": {\"share\": %f, \"encode_us\": %f, \"decode_us\": %f, \"first\": %f}",
               i == 0 ? "" : ", ", trial->name, share_of(best[i].bytes, best[i].plain_bytes),
               (double)best[i].encoding_time / divisor, (double)best[i].decoding_time / divisor,
               share_of_first(bench, trial, run, FIRST_MESSAGES));
    }
}

int main(int argc, char **argv) {
    long repeats = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (repeats < 1)
        fail("usage: bench_dictionaries STREAM REPEATS");
    struct stream stream = stream_load(argv[1]);
    struct pool *pool = pool_new();
    struct bench bench = {pool ? codec_shared_new(pool, cpu_best()) : NULL,
                          .lengths = must_allocate(stream.count, sizeof *bench.lengths)};
    if (!bench.codecs)
        fail("out of memory");

    size_t half = stream.count / 2;
    uint64_t start = clock_read(CLOCK_THREAD_CPUTIME_ID);
    bench.dictionary = train((struct run){stream.messages, half});
    printf("{\"training_ns\": %" PRIu64 ", \"codecs\": {",
           clock_read(CLOCK_THREAD_CPUTIME_ID) - start);
    compare(&bench, (struct run){stream.messages + half, stream.count - half}, repeats);
    puts("}}");

    codec_shared_free(bench.codecs);
    link_dictionary_release(bench.dictionary);
    pool_free(pool);
    buffer_release(&bench.payloads);
    buffer_release(&bench.decoded);
    free(bench.lengths);
    stream_release(&stream);
    return 0;
}
