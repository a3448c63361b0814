/* The inside of an index, for the parts of the encoder that search it. */
#pragma once

#include "codec/brotli/encode/index.h"
#include "codec/brotli/encode/keys.h"
#include "codec/brotli/encode/words.h"

struct brotli_index {
    const struct brotli_dictionary *dictionary;
    struct brotli_dictionary *plain; /* owned: stands in for a NULL dictionary */
    /* Of addresses in the prefixes, laid end to end. Without rows if there is no prefix. */
    struct table tables[KEY_COUNT];
    struct word_index words;
};
