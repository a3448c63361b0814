/* An even sample of any number of messages, in bounded memory and in their order.
 * The same messages always give the same sample. */
#pragma once

#include "base/buffer.h"

struct brotli_sampled {
    uint32_t start; /* in `text` */
    uint32_t length;
    uint32_t lot; /* it stays for as long as this is not below the bar */
};

/* The owner sets `limit`, of at most 1 GiB, and zeroes the rest. */
struct brotli_sample {
    size_t limit; /* on the bytes that it holds */

    struct buffer text;
    struct buffer messages; /* each a struct brotli_sampled */
    uint64_t offered;
    uint32_t bar;
};

/* Of a message that would crowd out the others, it takes only the front. */
void brotli_sample_add(struct brotli_sample *sample, struct bytes message);

/* Whether memory ran out at any time. */
static inline bool brotli_sample_has_failed(const struct brotli_sample *sample) {
    return sample->text.failed || sample->messages.failed;
}

static inline size_t brotli_sample_count(const struct brotli_sample *sample) {
    return sample->messages.length / sizeof(struct brotli_sampled);
}

static inline struct bytes brotli_sample_message(const struct brotli_sample *sample, size_t index) {
    const struct brotli_sampled *message = (const struct brotli_sampled *)sample->messages.data;
    return (struct bytes){sample->text.data + message[index].start, message[index].length};
}

void brotli_sample_release(struct brotli_sample *sample);
