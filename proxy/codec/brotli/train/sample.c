#include "codec/brotli/train/sample.h"

enum {
    MESSAGES_LEAST = 16, /* that there is room for, however long they are */
    THINNING_PARTS = 4,  /* a full sample loses one message in so many */
};

/* Taking every n-th message would miss half of a traffic in which two kinds alternate. */
static uint32_t draw_lot(uint64_t number) {
    uint64_t mixed = (number + 1) * 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
    return (uint32_t)(mixed >> 33);
}

static void thin(struct brotli_sample *sample) {
    sample->bar += (INT32_MAX - sample->bar) / THINNING_PARTS + 1;
    struct brotli_sampled *messages = (struct brotli_sampled *)sample->messages.data;
    size_t kept = 0;
    uint32_t end = 0;
    for (size_t i = 0; i < brotli_sample_count(sample); i++) {
        struct brotli_sampled message = messages[i];
        if (message.lot < sample->bar)
            continue;
        memmove(sample->text.data + end, sample->text.data + message.start, message.length);
        messages[kept++] = (struct brotli_sampled){end, message.length, message.lot};
        end += message.length;
    }
    sample->text.length = end;
    sample->messages.length = kept * sizeof *messages;
}

void brotli_sample_add(struct brotli_sample *sample, struct bytes message) {
    uint32_t lot = draw_lot(sample->offered++);
    if (lot < sample->bar || message.length == 0 || brotli_sample_has_failed(sample))
        return;
    message.length = size_min(message.length, sample->limit / MESSAGES_LEAST);
    struct brotli_sampled added = {(uint32_t)sample->text.length, (uint32_t)message.length, lot};
    buffer_append(&sample->text, message);
    buffer_append(&sample->messages, (struct bytes){(const uint8_t *)&added, sizeof added});
    while (!brotli_sample_has_failed(sample) &&
           sample->text.length + sample->messages.length > sample->limit)
        thin(sample);
}

void brotli_sample_release(struct brotli_sample *sample) {
    buffer_release(&sample->text);
    buffer_release(&sample->messages);
}
