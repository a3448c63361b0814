/* One of the project's encoders with zlib as its receiver, which checks all that is sent. */
#pragma once

#include <zlib.h>

#include "codec/deflate/fast/fast.h"
#include "support/sample_messages.h"

/* What a worker thread has. */
struct fast_bench {
    struct pool *pool;
    struct fast_shared *shared;
};

/* For cmocka: a bench as the test's state. The teardown checks that the pool got all back. */
int fast_bench_setup(void **state);
int fast_bench_teardown(void **state);
#define FAST_TEST(name) cmocka_unit_test_setup_teardown(name, fast_bench_setup, fast_bench_teardown)

struct fast_link {
    struct encoder *encoder;
    bool takeover;
    /* zlib holds a distance against its window only if it reaches behind the output of the current
     * call. So it is asked for one byte a call, unless a test of something else says to hurry. */
    bool hurried;
    z_stream inflater;
    struct buffer wire; /* the last message, compressed */
    struct buffer sample;
};

void link_open(struct fast_link *link, struct fast_shared *shared, int window_bits, bool takeover);
void link_close(struct fast_link *link);

/* Encodes a piece onto `wire`, from a block of just its size so that ASan sees any overread. */
enum encode_result link_encode(struct fast_link *link, struct bytes piece, bool last);

/* Whether `wire` inflates to `message`, ends on a block boundary, and has no BFINAL. */
bool link_receives(struct fast_link *link, struct bytes message);

/* Sends a message in as few pieces as can be, and returns its size on the wire. `wire` is left
 * empty if it went plain. */
size_t link_send(struct fast_link *link, struct bytes message);
size_t link_send_sample(struct fast_link *link, struct random *random, enum sample_kind kind,
                        size_t length);
