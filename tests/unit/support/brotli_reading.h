/* Runs the Brotli decoder over a whole input, and checks its contract at every call. */
#pragma once

#include "codec/brotli/decode/decoder.h"
#include "support/cut.h"

#define ANY_STREAM ((struct brotli_limits){.large_window = true})

struct brotli_reading {
    struct pool *pool;
    struct brotli_decoder *decoder;
    size_t most_output; /* it stops at BROTLI_FULL beyond this. No limit at first. */

    /* Of the last input. */
    struct buffer out;
    size_t unread;
    size_t most_memory;
};

struct brotli_reading reading_open(const struct brotli_dictionary *dictionary,
                                   struct brotli_limits limits);
void reading_close(struct brotli_reading *reading);

/* Goes on with the stream, and replaces `out`. Each call gets a part of the cut in a block of just
 * its size, and `room` for output. */
enum brotli_status reading_feed(struct brotli_reading *reading, struct bytes input, struct cut cut,
                                size_t room);
/* The same for a new stream. */
enum brotli_status reading_run(struct brotli_reading *reading, struct bytes input, struct cut cut,
                               size_t room);

/* Both decode whole, and byte by byte both ways. A short stream is also cut at every place. */
void assert_decodes_to(const struct brotli_dictionary *dictionary, struct bytes stream,
                       struct bytes expected);
void assert_corrupt(const struct brotli_dictionary *dictionary, struct bytes stream,
                    const char *fault);

/* A dictionary of these files, each of the kind that its first bytes say. */
struct brotli_dictionary *dictionary_of(const struct bytes *files, size_t count);
