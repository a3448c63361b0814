/* usage: bench_encoders STREAM REPEATS
 *
 * Lets the candidates compress a packed stream in turn, REPEATS times, and checks every output.
 * Prints a JSON object: for each candidate its payload bytes, its least CPU time, and how many
 * messages it made longer. */
#include "encoders/candidates.h"
#include "support/checker.h"
#include "support/clock.h"
#include "support/stream.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct payload {
    size_t length;
    bool compressed;
};

/* The compressed payloads lie end to end in `bytes`; plain ones are not copied there. */
struct output {
    struct buffer bytes;
    struct payload *payloads;
};

struct score {
    uint64_t cpu_time;
    size_t bytes;
    size_t grown;
};

static uint64_t time_pass(const struct candidate *candidate, const struct stream *stream,
                          struct output *output) {
    buffer_clear(&output->bytes);
    void *state = candidate->open();
    uint64_t start = clock_read(CLOCK_THREAD_CPUTIME_ID);
    for (size_t i = 0; i < stream->count; i++) {
        struct bytes message = stream->messages[i];
        size_t before = output->bytes.length;
        bool compressed = candidate->compress(state, message, &output->bytes);
        size_t length = compressed ? output->bytes.length - before : message.length;
        output->payloads[i] = (struct payload){length, compressed};
    }
    uint64_t cpu_time = clock_read(CLOCK_THREAD_CPUTIME_ID) - start;
    candidate->close(state);
    return cpu_time;
}

static struct score check_pass(const struct stream *stream, const struct output *output) {
    struct score score = {0};
    struct checker checker = {0};
    struct bytes rest = buffer_bytes(&output->bytes);
    for (size_t i = 0; i < stream->count; i++) {
        struct payload payload = output->payloads[i];
        score.bytes += payload.length;
        score.grown += payload.length > stream->messages[i].length;
        if (!payload.compressed)
            continue;
        checker_begin(&checker, stream->messages[i], true);
        checker_feed(&checker, bytes_take(&rest, payload.length));
        checker_end(&checker);
    }
    checker_release(&checker);
    return score;
}

static void print_scores(const struct score *scores) {
    for (size_t i = 0; i < CANDIDATE_COUNT; i++)
        printf("%s\"%s\": {\"bytes\": %zu, \"cpu_ns\": %" PRIu64 ", \"grown\": %zu}",
               i == 0 ? "{" : ", ", CANDIDATES[i].name, scores[i].bytes, scores[i].cpu_time,
               scores[i].grown);
    puts("}");
}

int main(int argc, char **argv) {
    long repeats = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (repeats < 1)
        fail("usage: bench_encoders STREAM REPEATS");
    struct stream stream = stream_load(argv[1]);
    struct output output = {.payloads = must_allocate(stream.count, sizeof(struct payload))};
    struct score *best = must_allocate(CANDIDATE_COUNT, sizeof *best);

    /* Touched now, so that the first candidate does not pay for the pages. */
    memset(must_reserve(&output.bytes, stream.storage.length), 0, stream.storage.length);
    for (long repeat = 0; repeat < repeats; repeat++) {
        for (size_t i = 0; i < CANDIDATE_COUNT; i++) {
            uint64_t cpu_time = time_pass(&CANDIDATES[i], &stream, &output);
            struct score score = check_pass(&stream, &output);
            score.cpu_time = cpu_time;
            if (repeat == 0 || cpu_time < best[i].cpu_time)
                best[i] = score;
        }
    }
    print_scores(best);

    free(best);
    free(output.payloads);
    buffer_release(&output.bytes);
    stream_release(&stream);
    return 0;
}
