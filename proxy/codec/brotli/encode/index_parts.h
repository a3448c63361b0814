/* The inside of an index, for the parts of the encoder that search it. */
#pragma once

#include "codec/brotli/encode/index.h"
#include "codec/brotli/encode/keys.h"
#include "codec/brotli/encode/words.h"

/* What a comparison may read on either side of the prefixes. */
enum { PREFIX_MARGIN = 64 };

struct brotli_index {
    const struct brotli_dictionary *dictionary;
    struct brotli_dictionary *plain; /* owned: stands in for a NULL dictionary */
    /* The prefixes end to end, between margins. NULL if there are none, as are the tables' rows. */
    uint8_t *prefixes;
    uint32_t prefix_length;
    struct table tables[KEY_COUNT];
    struct word_index words;
};

static inline const uint8_t *index_prefix_at(const struct brotli_index *index, uint32_t address) {
    return index->prefixes + PREFIX_MARGIN + address;
}
