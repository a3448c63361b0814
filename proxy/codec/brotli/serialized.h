/* Reads a serialized dictionary (RFC 9841 5). */
#pragma once

#include "codec/brotli/dictionary.h"

enum { BROTLI_AFFIXES_MAX = 256 };

/* Views of the file, and the tables that index it. */
struct brotli_custom_lexicons {
    struct brotli_lexicon lexicons[BROTLI_LEXICONS_MAX];
    size_t count;
    uint8_t context_map[BROTLI_CONTEXTS];
    bool by_context;
    uint16_t affix_offsets[][BROTLI_AFFIXES_MAX]; /* for each custom list of transforms */
};

struct brotli_serialized {
    struct bytes prefix;
    struct brotli_custom_lexicons *custom; /* NULL if it has none; the caller frees it */
};

/* Returns NULL, or the reason for a refusal, and then there is nothing to free. */
const char *brotli_serialized_read(struct bytes file, struct brotli_serialized *contents);
