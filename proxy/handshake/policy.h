/* What the operator allows the two legs to agree on. */
#pragma once

#include "codec/codec.h"

enum mode { MODE_ADD, MODE_STRIP, MODE_RECOMPRESS, MODE_PLAIN, MODE_PASS, MODE_COUNT };

/* Distinct codecs, the preferred one first. */
struct codec_list {
    size_t count;
    enum codec_kind kinds[CODEC_KIND_COUNT];
};

struct policy {
    enum mode mode;
    int window_bits;
    bool context_takeover;
    struct codec_list client_codecs;
    struct codec_list upstream_codecs;
};

/* "add", "strip" and so on. */
const char *mode_name(enum mode mode);
