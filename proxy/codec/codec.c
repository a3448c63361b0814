#include "codec/codec.h"

const char *codec_name(enum codec_kind kind) {
    static const char *const names[CODEC_KIND_COUNT] = {
        [CODEC_NONE] = "none",
        [CODEC_DEFLATE] = "deflate",
    };
    return names[kind];
}
