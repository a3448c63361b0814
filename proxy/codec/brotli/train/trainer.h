/* Makes a raw LZ77 dictionary (RFC 9841 3.2) from messages. It takes whole messages, and long
 * stretches of longer ones, for what they add to those taken before. The most useful stand last,
 * where a distance costs fewest bits.
 *
 * Time and memory are bounded however many messages there are, and the same messages give the same
 * dictionary on every machine. */
#pragma once

#include "codec/brotli/train/sample.h"

enum {
    BROTLI_TRAINED_SIZE_USUAL = 100 * 1024,
    BROTLI_TRAINED_SIZE_MAX = 16 * 1024 * 1024,
};

/* Is told now and then what share of the work is done, and ends it by returning false. */
struct brotli_train_watcher {
    bool (*goes_on)(void *context, double share);
    void *context;
};

/* An empty sample that suits a dictionary of `size` bytes. Add the oldest message first. */
struct brotli_sample brotli_train_sample(size_t size);

enum brotli_train_result { BROTLI_TRAINED, BROTLI_TRAIN_STOPPED, BROTLI_TRAIN_NO_MEMORY };

/* Appends at most `size` bytes, which never begin as a serialized dictionary does. They are fewer
 * if the messages have no more to offer, and may be none. `watcher` may be NULL. */
enum brotli_train_result brotli_train(const struct brotli_sample *sample, size_t size,
                                      const struct brotli_train_watcher *watcher,
                                      struct buffer *out);
