#include "support/sample_messages.h"

static void add_byte(struct buffer *message, uint64_t value) {
    uint8_t byte = (uint8_t)value;
    buffer_append(message, (struct bytes){&byte, 1});
}

/* A word's letters follow from its rank, and low ranks are drawn most. */
static void add_word(struct buffer *message, struct random *random) {
    static const char letters[] = "eeeetttaaaooiinnsshhrrdlcumwfgypb";
    size_t rank = random_below(random, (size_t)2 << random_below(random, 11));
    struct random spelling = {rank};
    for (size_t count = 2 + random_below(&spelling, 8); count > 0; count--)
        add_byte(message, (uint8_t)letters[random_below(&spelling, sizeof letters - 1)]);
}

static void add_json(struct buffer *message, struct random *random) {
    buffer_append_text(message, "{\"event\":\"reading\",\"station\":\"");
    add_word(message, random);
    buffer_print(message, "\",\"celsius\":%zu", random_below(random, 40));
    buffer_print(message, ",\"pascals\":%zu}", 101000 + random_below(random, 500));
}

static void add_record(struct buffer *message, struct random *random) {
    buffer_append(message, BYTES("\x92\x01\0\0"));
    add_byte(message, random_below(random, 4));
    add_byte(message, random_next(random));
    buffer_append(message, BYTES("\xff\xff\0"));
}

static void add_run(struct buffer *message, struct random *random) {
    uint8_t pattern[4];
    size_t period = 1 + random_below(random, sizeof pattern);
    random_fill(random, pattern, period);
    for (size_t count = random_below(random, 400); count > 0; count--)
        buffer_append(message, (struct bytes){pattern, period});
}

static void add_some(struct buffer *message, struct random *random, enum sample_kind kind) {
    static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    switch (kind) {
    case SAMPLE_JSON:
        add_json(message, random);
        break;
    case SAMPLE_PROSE:
        add_word(message, random);
        add_byte(message, ' ');
        break;
    case SAMPLE_DIGITS:
        buffer_print(message, "%zu,", random_below(random, 100000));
        break;
    case SAMPLE_BASE64:
        add_byte(message, (uint8_t)base64[random_below(random, 64)]);
        break;
    case SAMPLE_RECORDS:
        add_record(message, random);
        break;
    case SAMPLE_RUNS:
        add_run(message, random);
        break;
    default:
        add_byte(message, random_next(random));
    }
}

struct bytes sample_message(struct buffer *message, struct random *random, enum sample_kind kind,
                            size_t length) {
    buffer_clear(message);
    while (message->length < length && !message->failed)
        add_some(message, random, kind);
    assert_false(message->failed);
    message->length = length;
    return buffer_bytes(message);
}
