/* What the operator allows the two legs to agree on. */
#pragma once

#include "codec/codec.h"

enum mode { MODE_ADD, MODE_STRIP, MODE_RECOMPRESS, MODE_PLAIN, MODE_PASS, MODE_COUNT };

/* Distinct codecs, the preferred one first. */
struct codec_list {
    size_t count;
    enum codec_kind kinds[CODEC_KIND_COUNT];
};

enum { DICTIONARIES_MAX = 8 };

/* Distinct dictionaries for shared-brotli, the preferred one first. */
struct dictionary_list {
    size_t count;
    const struct link_dictionary *items[DICTIONARIES_MAX];
};

struct policy {
    enum mode mode;
    int window_bits;
    bool context_takeover;
    struct codec_list client_codecs;
    struct codec_list upstream_codecs;
    int shared_window_bits;                     /* 0 to follow `window_bits` */
    const struct dictionary_list *dictionaries; /* or NULL */
    bool always_compress; /* also with a client that is known to be safer without */
};

bool codec_list_has(const struct codec_list *list, enum codec_kind kind);
/* Appends `kind`, unless it is there. */
void codec_list_add(struct codec_list *list, enum codec_kind kind);

/* "add", "strip" and so on. */
const char *mode_name(enum mode mode);
