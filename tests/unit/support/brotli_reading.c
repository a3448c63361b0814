#include "support/brotli_reading.h"

#include <stdlib.h>

#include "support/unit.h"

/* Cutting at every place takes the square of the length. */
enum { EVERY_CUT_BYTES_MAX = 500, EVERY_CUT_OUTPUT_MAX = 10000 };

struct brotli_reading reading_open(const struct brotli_dictionary *dictionary,
                                   struct brotli_limits limits) {
    struct brotli_reading reading = {.pool = pool_new(), .most_output = SIZE_MAX};
    reading.decoder = brotli_decoder_new(dictionary, reading.pool, limits);
    assert_non_null(reading.decoder);
    return reading;
}

void reading_close(struct brotli_reading *reading) {
    brotli_decoder_free(reading->decoder);
    assert_int_equal(pool_in_use(reading->pool), 0);
    pool_free(reading->pool);
    buffer_release(&reading->out);
}

static enum brotli_status feed_part(struct brotli_reading *reading, struct bytes *part,
                                    size_t room) {
    enum brotli_status status;
    do {
        size_t before = reading->out.length;
        status = brotli_decode(reading->decoder, part, &reading->out, room);
        size_t written = reading->out.length - before;
        assert_true(status == BROTLI_FULL ? written == room : written <= room);
        assert_true(status != BROTLI_NEEDS_INPUT || part->length == 0);
        reading->most_memory = size_max(reading->most_memory, pool_in_use(reading->pool));
    } while (status == BROTLI_FULL && reading->out.length <= reading->most_output);
    assert_int_equal(brotli_decoder_fault(reading->decoder) != NULL, status >= BROTLI_CORRUPT);
    return status;
}

enum brotli_status reading_feed(struct brotli_reading *reading, struct bytes input, struct cut cut,
                                size_t room) {
    buffer_clear(&reading->out);
    reading->most_memory = 0;
    enum brotli_status status;
    do {
        struct bytes part = cut_take(&cut, &input);
        uint8_t *copy =
            part.length > 0 ? memcpy(malloc(part.length), part.data, part.length) : NULL;
        part.data = copy;
        status = feed_part(reading, &part, room);
        reading->unread = part.length + input.length;
        free(copy);
    } while (status == BROTLI_NEEDS_INPUT && input.length > 0);
    return status;
}

enum brotli_status reading_run(struct brotli_reading *reading, struct bytes input, struct cut cut,
                               size_t room) {
    brotli_decoder_reset(reading->decoder);
    return reading_feed(reading, input, cut, room);
}

static void assert_outcome(struct brotli_reading *reading, enum brotli_status status,
                           struct bytes expected, const char *fault) {
    const char *found = brotli_decoder_fault(reading->decoder);
    assert_string_equal(found ? found : "no fault", fault ? fault : "no fault");
    assert_int_equal(status, fault ? BROTLI_CORRUPT : BROTLI_ENDED);
    if (fault)
        return;
    assert_int_equal(reading->unread, 0);
    assert_int_equal(reading->out.length, expected.length);
    if (!bytes_same(buffer_bytes(&reading->out), expected))
        assert_bytes_equal(buffer_bytes(&reading->out), expected);
}

static void read_every_way(const struct brotli_dictionary *dictionary, struct bytes stream,
                           struct bytes expected, const char *fault) {
    struct brotli_reading reading = reading_open(dictionary, ANY_STREAM);
    assert_outcome(&reading, reading_run(&reading, stream, (struct cut){1, 1}, SIZE_MAX), expected,
                   fault);
    assert_outcome(&reading, reading_run(&reading, stream, UNCUT, 1), expected, fault);
    assert_outcome(&reading, reading_run(&reading, stream, UNCUT, SIZE_MAX), expected, fault);
    if (stream.length <= EVERY_CUT_BYTES_MAX && expected.length <= EVERY_CUT_OUTPUT_MAX)
        for (struct cut cut = {0}; cut_next(&cut, stream.length);)
            assert_outcome(&reading, reading_run(&reading, stream, cut, 37), expected, fault);
    reading_close(&reading);
}

void assert_decodes_to(const struct brotli_dictionary *dictionary, struct bytes stream,
                       struct bytes expected) {
    read_every_way(dictionary, stream, expected, NULL);
}

void assert_corrupt(const struct brotli_dictionary *dictionary, struct bytes stream,
                    const char *fault) {
    read_every_way(dictionary, stream, BYTES(""), fault);
}

struct brotli_dictionary *dictionary_of(const struct bytes *files, size_t count) {
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    for (size_t i = 0; i < count; i++) {
        const char *refusal =
            brotli_dictionary_attach(dictionary, brotli_dictionary_kind_of(files[i]), files[i]);
        if (refusal)
            fail_msg("the dictionary is refused: %s", refusal);
    }
    return dictionary;
}
