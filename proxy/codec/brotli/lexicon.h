/* A list of words paired with a list of transforms: a "static dictionary" in RFC 7932 8. */
#pragma once

#include "codec/brotli/transform.h"

struct brotli_word_list {
    const uint8_t *data;
    /* Both by the length of a word. There are 1 << size_bits words, or none if it is 0. */
    uint8_t size_bits[BROTLI_WORD_MAX + 1];
    uint32_t offsets[BROTLI_WORD_MAX + 1];
};

struct brotli_lexicon {
    struct brotli_word_list words;
    struct brotli_transform_list transforms;
};

/* That of RFC 7932's appendices A and B. What it points to lasts as long as the process. */
struct brotli_lexicon brotli_built_in_lexicon(void);

/* `length` is at most BROTLI_WORD_MAX, here and below. */
static inline size_t brotli_word_count(const struct brotli_word_list *words, size_t length) {
    return words->size_bits[length] > 0 ? (size_t)1 << words->size_bits[length] : 0;
}

static inline struct bytes brotli_word_at(const struct brotli_word_list *words, size_t length,
                                          size_t index) {
    return (struct bytes){words->data + words->offsets[length] + index * length, length};
}

/* How many word ids the lexicon takes up. Within them, an id is
 * `transform << size_bits[length] | index`. */
static inline size_t brotli_lexicon_span(const struct brotli_lexicon *lexicon, size_t length) {
    return brotli_word_count(&lexicon->words, length) * lexicon->transforms.count;
}
