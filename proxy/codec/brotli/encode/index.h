/* What an encoder searches a dictionary with. It is built once and never changes, so any number of
 * encoders and threads share it. */
#pragma once

#include <stddef.h>

struct brotli_dictionary;
struct brotli_index;

/* Indexes the LZ77 prefixes and the words of `dictionary`, which outlives the index. A NULL
 * dictionary gives the built-in words alone, for plain RFC 7932. NULL without memory. */
struct brotli_index *brotli_index_new(const struct brotli_dictionary *dictionary);
/* Ignores NULL. */
void brotli_index_free(struct brotli_index *index);

/* The bytes that the index holds, without the dictionary's own. */
size_t brotli_index_size(const struct brotli_index *index);
