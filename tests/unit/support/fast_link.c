#include "support/fast_link.h"

#include <stdlib.h>

/* What inflate leaves in `data_type` between blocks, when no bits are left over. */
enum { AT_BLOCK_BOUNDARY = 128 };

int fast_bench_setup(void **state) {
    struct fast_bench *bench = test_malloc(sizeof *bench);
    bench->pool = pool_new();
    assert_non_null(bench->pool);
    bench->shared = fast_shared_new(bench->pool, cpu_best());
    assert_non_null(bench->shared);
    *state = bench;
    return 0;
}

int fast_bench_teardown(void **state) {
    struct fast_bench *bench = *state;
    fast_shared_free(bench->shared);
    assert_int_equal(pool_in_use(bench->pool), 0);
    pool_free(bench->pool);
    test_free(bench);
    return 0;
}

void link_open(struct fast_link *link, struct fast_shared *shared, int window_bits, bool takeover) {
    *link = (struct fast_link){.encoder = fast_encoder_new(shared, window_bits, takeover),
                               .takeover = takeover};
    assert_non_null(link->encoder);
    assert_int_equal(inflateInit2(&link->inflater, -window_bits), Z_OK);
}

void link_close(struct fast_link *link) {
    link->encoder->methods->free(link->encoder);
    inflateEnd(&link->inflater);
    buffer_release(&link->wire);
    buffer_release(&link->sample);
}

enum encode_result link_encode(struct fast_link *link, struct bytes piece, bool last) {
    uint8_t *copy = piece.length > 0 ? malloc(piece.length) : NULL;
    if (copy)
        memcpy(copy, piece.data, piece.length);
    enum encode_result result = link->encoder->methods->encode(
        link->encoder, (struct bytes){copy, piece.length}, last, &link->wire);
    free(copy);
    return result;
}

/* Removes what `input` inflates to from the front of `expected`. */
static bool inflates_to(struct fast_link *link, struct bytes input, struct bytes *expected) {
    z_stream *inflater = &link->inflater;
    uint8_t output[4096];
    uInt step = link->hurried ? sizeof output : 1;
    inflater->next_in = (Bytef *)input.data;
    inflater->avail_in = (uInt)input.length;
    do {
        inflater->next_out = output;
        inflater->avail_out = step;
        int status = inflate(inflater, Z_SYNC_FLUSH);
        size_t count = step - inflater->avail_out;
        struct bytes next = bytes_take(expected, count);
        if ((status != Z_OK && status != Z_BUF_ERROR) || next.length < count ||
            (count > 0 && memcmp(next.data, output, count) != 0))
            return false;
    } while (inflater->avail_in > 0);
    return true;
}

bool link_receives(struct fast_link *link, struct bytes message) {
    if (!link->takeover)
        inflateReset(&link->inflater);
    return inflates_to(link, buffer_bytes(&link->wire), &message) &&
           inflates_to(link, BYTES("\0\0\xff\xff"), &message) && message.length == 0 &&
           link->inflater.data_type == AT_BLOCK_BOUNDARY;
}

size_t link_send(struct fast_link *link, struct bytes message) {
    struct bytes rest = message;
    buffer_clear(&link->wire);
    while (rest.length > ENCODER_PIECE_MAX)
        assert_int_equal(link_encode(link, bytes_take(&rest, ENCODER_PIECE_MAX), false),
                         ENCODE_DONE);
    enum encode_result result = link_encode(link, rest, true);
    if (message.length <= ENCODER_PIECE_MAX) {
        assert_true(link->wire.length <= message.length);
        if (result == ENCODE_NO_GAIN) {
            assert_int_equal(link->wire.length, 0);
            return message.length;
        }
    }
    assert_int_equal(result, ENCODE_DONE);
    assert_true(link_receives(link, message));
    return link->wire.length;
}

size_t link_send_sample(struct fast_link *link, struct random *random, enum sample_kind kind,
                        size_t length) {
    return link_send(link, sample_message(&link->sample, random, kind, length));
}
