/* A streaming decoder of Brotli (RFC 7932) and Shared Brotli (RFC 9841). */
#pragma once

#include "base/buffer.h"
#include "base/pool.h"
#include "codec/brotli/dictionary.h"
#include "codec/brotli/format.h"

struct brotli_decoder;

struct brotli_limits {
    /* Whether a stream may have the large-window header, whichever size it declares. */
    bool large_window;
    /* The largest window that a stream may declare. 0 for whatever the format allows. */
    unsigned window_bits;
    /* The most bytes to hold for the window and the prefix codes. 0 for no limit. The window grows
     * with the output, up to its declared size; the codes take 11 KB, and 4 MB at worst.
     * While a small or full window grows, its old block is held a moment beside the new one. */
    size_t memory;
};

enum brotli_status {
    BROTLI_NEEDS_INPUT, /* all of the input is taken, and all that it decodes to is delivered */
    BROTLI_FULL,        /* call again with the rest of the input, even if that is nothing */
    BROTLI_ENDED,       /* the stream is complete; the input keeps whatever follows it */
    /* The rest are faults. Like the end, they hold until a reset. */
    BROTLI_CORRUPT,
    BROTLI_OVER_LIMIT, /* the stream may be sound, but asks for more than the limits allow */
    BROTLI_NO_MEMORY,
};

/* `dictionary` is NULL for none. It and `pool` must outlast the decoder. NULL without memory. */
struct brotli_decoder *brotli_decoder_new(const struct brotli_dictionary *dictionary,
                                          struct pool *pool, struct brotli_limits limits);
/* NULL is ignored. */
void brotli_decoder_free(struct brotli_decoder *decoder);

/* Decodes from the front of `in`, which may be cut anywhere, and appends at most `room` bytes to
 * `out`. BROTLI_FULL means that `room` bytes were appended and the stream has more, so a stream
 * of exactly `room` bytes ends in one call. The work is bounded by `room` and the input's length.
 * A stream whose input ends at BROTLI_NEEDS_INPUT is truncated. */
enum brotli_status brotli_decode(struct brotli_decoder *decoder, struct bytes *in,
                                 struct buffer *out, size_t room);

/* After a fault, its cause as a constant phrase, such as "a prefix code is incomplete". */
const char *brotli_decoder_fault(const struct brotli_decoder *decoder);

/* Whether the input so far ends between two meta-blocks and on a byte boundary, as it does after
 * an encoder's flush. Also true before a stream's first byte. */
bool brotli_decoder_is_flushed(const struct brotli_decoder *decoder);

/* Makes ready for a new stream. It clears no table, and keeps a window of up to 4 MiB for it. */
void brotli_decoder_reset(struct brotli_decoder *decoder);

/* Gives back all but the history that the stream may still refer to, which is nothing after a
 * reset or the end. Does nothing within a meta-block. */
void brotli_decoder_rest(struct brotli_decoder *decoder);
