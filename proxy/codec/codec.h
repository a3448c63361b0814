/* The codecs that a leg can agree on, and how to make their encoders and decoders. */
#pragma once

#include "base/cpu.h"
#include "base/pool.h"
#include "codec/decoder.h"
#include "codec/encoder.h"

enum codec_kind {
    CODEC_NONE,
    CODEC_DEFLATE,
    CODEC_DEFLATE_FRAME,
    CODEC_BROTLI,
    CODEC_SHARED_BROTLI,
    CODEC_KIND_COUNT
};

enum {
    LEVEL_FAST = 0, /* the project's encoder; 1 to 9 are zlib's levels */
    WINDOW_BITS_MIN = 8,
    WINDOW_BITS_MAX = 15,
    /* What permessage-brotli declares. It has no parameter for that. */
    PLAIN_BROTLI_BITS = 22,
    SHARED_BROTLI_BITS_MIN = 10,
    SHARED_BROTLI_BITS_USUAL = 16, /* a stream's header takes one bit for this, and 4 or 7 else */
    SHARED_BROTLI_BITS_MAX = 22,
};

/* What was agreed for one direction of one leg. */
struct codec_terms {
    enum codec_kind kind;
    uint8_t window_bits;
    bool takeover;                            /* never with CODEC_BROTLI */
    const struct link_dictionary *dictionary; /* for CODEC_SHARED_BROTLI; it outlives their users */
};

/* Whether each frame is compressed by itself. Its encoder and decoder then take it for a message.
 */
static inline bool codec_is_per_frame(enum codec_kind kind) {
    return kind == CODEC_DEFLATE_FRAME;
}

/* The name that options and metrics use: "none", "deflate" and so on. */
const char *codec_name(enum codec_kind kind);

/* What the encoders and decoders of one thread share. `pool` outlives it, and it outlives them.
 * Each of these returns NULL without memory. */
struct codec_shared;
struct codec_shared *codec_shared_new(struct pool *pool, enum cpu_level cpu);
void codec_shared_free(struct codec_shared *shared);

/* Toil is work that plain bytes do not account for, such as an empty block's header, and is counted
 * in the bytes that would take as long. Codecs add to this counter, and their owner may zero it.
 * No one call goes on for long after it has added TURN_TOIL. */
size_t *codec_toil(struct codec_shared *shared);
enum { TURN_TOIL = 64 * 1024 };

struct encoder *codec_new_encoder(struct codec_shared *shared, struct codec_terms terms, int level);
struct decoder *codec_new_decoder(struct codec_shared *shared, struct codec_terms terms);
