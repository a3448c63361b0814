#include "encoders/candidates.h"

#include "codec/deflate/fast/fast.h"
#include "support/deflater.h"
#include "support/fail.h"

#include <stdlib.h>
#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

enum { WINDOW_BITS = 15 };

struct fast {
    struct pool *pool;
    struct fast_shared *shared;
    struct encoder *encoder;
};

static void *open_fast(void) {
    struct fast *fast = must_allocate(1, sizeof *fast);
    fast->pool = pool_new();
    fast->shared = fast->pool ? fast_shared_new(fast->pool, cpu_best()) : NULL;
    fast->encoder = fast->shared ? fast_encoder_new(fast->shared, WINDOW_BITS, true) : NULL;
    if (!fast->encoder)
        fail("out of memory");
    return fast;
}

static bool compress_fast(void *state, struct bytes message, struct buffer *out) {
    struct encoder *encoder = ((struct fast *)state)->encoder;
    size_t start = out->length;
    size_t plain_length = message.length;
    do {
        struct bytes piece = bytes_take(&message, ENCODER_PIECE_MAX);
        enum encode_result result =
            encoder->methods->encode(encoder, piece, message.length == 0, out);
        if (result == ENCODE_NO_MEMORY)
            fail("out of memory");
        if (result == ENCODE_NO_GAIN)
            return false;
    } while (message.length > 0);
    if (plain_length <= ENCODER_PIECE_MAX || out->length - start <= plain_length)
        return true;
    encoder->methods->discard(encoder);
    out->length = start;
    return false;
}

static void close_fast(void *state) {
    struct fast *fast = state;
    fast->encoder->methods->free(fast->encoder);
    fast_shared_free(fast->shared);
    pool_free(fast->pool);
    free(fast);
}

static void *open_zlib_1(void) {
    return deflater_new(1, WINDOW_BITS, true);
}

static void *open_zlib_6(void) {
    return deflater_new(6, WINDOW_BITS, true);
}

static bool compress_zlib(void *state, struct bytes message, struct buffer *out) {
    deflater_compress(state, message, out);
    return true;
}

static void close_zlib(void *state) {
    deflater_free(state);
}

#ifdef HAVE_ISAL
/* Level 0 with fixed codes: by default ISA-L writes a Huffman table after every flush. */
static void *open_isal(void) {
    struct isal_zstream *isal = must_allocate(1, sizeof *isal);
    isal_deflate_init(isal);
    isal->flush = SYNC_FLUSH;
    if (isal_deflate_set_hufftables(isal, NULL, IGZIP_HUFFTABLE_STATIC) != COMP_OK)
        fail("ISA-L refuses fixed codes");
    return isal;
}

static bool compress_isal(void *state, struct bytes message, struct buffer *out) {
    if (message.length == 0)
        return false;
    struct isal_zstream *isal = state;
    size_t room = 2 * message.length + ISAL_DEF_MAX_HDR_SIZE;
    isal->next_in = (uint8_t *)message.data;
    isal->avail_in = (uint32_t)message.length;
    isal->next_out = must_reserve(out, room);
    isal->avail_out = (uint32_t)room;
    if (isal_deflate(isal) != COMP_OK || isal->avail_in > 0 || isal->avail_out == 0)
        fail("ISA-L cannot compress a message of %zu bytes", message.length);
    out->length += room - isal->avail_out - DEFLATE_TAIL.length;
    return true;
}
#endif

const struct candidate CANDIDATES[] = {
    {"wspress fast", open_fast, compress_fast, close_fast},
    {"zlib 1", open_zlib_1, compress_zlib, close_zlib},
    {"zlib 6", open_zlib_6, compress_zlib, close_zlib},
#ifdef HAVE_ISAL
    {"ISA-L", open_isal, compress_isal, free},
#endif
};
const size_t CANDIDATE_COUNT = COUNT_OF(CANDIDATES);
