/* Finds the words of a dictionary's lexicons in a text (RFC 7932 8, RFC 9841 3.1).
 *
 * A body is a word after a transform's operation, without the affixes. Bodies are indexed, and the
 * affixes of the transforms that share an operation are tried once a body is found. */
#pragma once

#include "codec/brotli/dictionary.h"
#include "codec/brotli/encode/table.h"

enum { WORD_MATCHES_MAX = 6 };

struct word_index {
    const struct brotli_dictionary *dictionary;
    struct word_transform *transforms; /* 256 for each lexicon */
    /* By the hash of its first bytes: a bit for each length that a body has. */
    uint32_t *lengths;
    struct table bodies;
};

struct word_match {
    uint32_t start;
    uint32_t end;
    uint32_t word_length;
    uint32_t id; /* for the context mode UTF8 */
};

/* False without memory. `words` starts zeroed, and is to be released either way. */
bool word_index_build(struct word_index *words, const struct brotli_dictionary *dictionary);
void word_index_release(struct word_index *words);
size_t word_index_size(const struct word_index *words);

/* Finds words that lie between `first` and `end` and whose body starts at `at`, and returns how
 * many. Two bytes before `first` and eight after `end` can be read. */
size_t word_index_find(const struct word_index *words, const uint8_t *text, uint32_t first,
                       uint32_t at, uint32_t end, struct word_match matches[WORD_MATCHES_MAX]);
