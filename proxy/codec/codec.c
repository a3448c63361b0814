#include "codec/codec.h"

#include "codec/brotli/wire/link_decoder.h"
#include "codec/brotli/wire/link_encoder.h"
#include "codec/brotli/wire/plain_decoder.h"
#include "codec/brotli/wire/plain_encoder.h"
#include "codec/deflate/fast/fast.h"
#include "codec/deflate/zlib_decoder.h"
#include "codec/deflate/zlib_encoder.h"

#include <stdlib.h>

struct codec_shared {
    struct fast_shared *fast;
    struct zlib_shared zlib;
    struct pool *pool;
    struct lender lender;
    struct link_spares link_spares;
    struct brotli_scratch *link_scratch; /* NULL until needed */
};

const char *codec_name(enum codec_kind kind) {
    static const char *const names[CODEC_KIND_COUNT] = {
        [CODEC_NONE] = "none",
        [CODEC_DEFLATE] = "deflate",
        [CODEC_DEFLATE_FRAME] = "deflate-frame",
        [CODEC_BROTLI] = "brotli",
        [CODEC_SHARED_BROTLI] = "shared-brotli",
    };
    return names[kind];
}

struct codec_shared *codec_shared_new(struct pool *pool, enum cpu_level cpu) {
    struct codec_shared *shared = calloc(1, sizeof *shared);
    if (!shared)
        return NULL;
    shared->pool = shared->zlib.pool = shared->link_spares.pool = pool;
    lender_init(&shared->lender, pool);
    shared->fast = fast_shared_new(pool, cpu);
    if (shared->fast)
        return shared;
    free(shared);
    return NULL;
}

size_t *codec_toil(struct codec_shared *shared) {
    return &shared->zlib.toil;
}

void codec_shared_free(struct codec_shared *shared) {
    if (!shared)
        return;
    fast_shared_free(shared->fast);
    zlib_stream_free(shared->zlib.spare_inflate);
    zlib_stream_free(shared->zlib.spare_deflate);
    brotli_scratch_free(shared->link_scratch);
    free(shared);
}

static struct encoder *new_link_encoder(struct codec_shared *shared, struct codec_terms terms) {
    if (!shared->link_scratch)
        shared->link_scratch = brotli_scratch_new();
    return shared->link_scratch
               ? link_encoder_new(shared->link_scratch, shared->pool, codec_toil(shared), terms)
               : NULL;
}

struct encoder *codec_new_encoder(struct codec_shared *shared, struct codec_terms terms,
                                  int level) {
    if (terms.kind == CODEC_BROTLI)
        return plain_brotli_encoder_new(&shared->lender, codec_toil(shared), level);
    if (terms.kind == CODEC_SHARED_BROTLI)
        return new_link_encoder(shared, terms);
    if (level == LEVEL_FAST)
        return fast_encoder_new(shared->fast, terms.window_bits, terms.takeover);
    return zlib_encoder_new(&shared->zlib, terms, level);
}

struct decoder *codec_new_decoder(struct codec_shared *shared, struct codec_terms terms) {
    if (terms.kind == CODEC_BROTLI)
        return plain_brotli_decoder_new(&shared->lender, codec_toil(shared));
    if (terms.kind == CODEC_SHARED_BROTLI)
        return link_decoder_new(&shared->link_spares, codec_toil(shared), terms);
    return zlib_decoder_new(&shared->zlib, terms);
}
