#include "support/checker.h"

#include "support/deflater.h"
#include "support/fail.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum { INFLATE_STEP = 64 * 1024 };

static void compare(struct checker *checker, struct bytes plain) {
    if (plain.length > checker->awaited.length)
        fail("a message arrived longer than it was sent");
    struct bytes expected = bytes_take(&checker->awaited, plain.length);
    if (plain.length > 0 && memcmp(plain.data, expected.data, plain.length) != 0)
        fail("a message arrived with other bytes than were sent");
}

static void inflate_and_compare(struct checker *checker, struct bytes payload) {
    uint8_t plain[INFLATE_STEP];
    z_stream *zlib = checker->inflater;
    zlib->next_in = payload.data;
    zlib->avail_in = (uInt)payload.length;
    do {
        zlib->next_out = plain;
        zlib->avail_out = sizeof plain;
        int status = inflate(zlib, Z_SYNC_FLUSH);
        if (status != Z_OK && status != Z_BUF_ERROR)
            fail("a message does not inflate: %s", zlib->msg ? zlib->msg : "it ends the stream");
        compare(checker, (struct bytes){plain, sizeof plain - zlib->avail_out});
    } while (zlib->avail_out == 0);
    zlib->next_out = NULL;
}

void checker_begin(struct checker *checker, struct bytes expected, bool compressed) {
    checker->awaited = expected;
    checker->compressed = compressed;
    if (!compressed || checker->inflater)
        return;
    checker->inflater = must_allocate(1, sizeof *checker->inflater);
    if (inflateInit2(checker->inflater, -MAX_WBITS) != Z_OK)
        fail("out of memory");
}

void checker_feed(struct checker *checker, struct bytes payload) {
    if (checker->compressed)
        inflate_and_compare(checker, payload);
    else
        compare(checker, payload);
}

void checker_end(struct checker *checker) {
    if (checker->compressed)
        inflate_and_compare(checker, DEFLATE_TAIL);
    if (checker->awaited.length > 0)
        fail("a message arrived %zu bytes short", checker->awaited.length);
}

void checker_release(struct checker *checker) {
    if (checker->inflater)
        inflateEnd(checker->inflater);
    free(checker->inflater);
}
