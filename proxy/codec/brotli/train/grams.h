/* What it is worth to have a short string, a gram, in the dictionary. That is a guess at how many
 * messages to come will hold it, less what the dictionary has already.
 *
 * Grams of several lengths count: short ones spare literals, and long ones spare the commands that
 * would piece them together. They are known by hash alone, since a collision only blurs a guess. */
#pragma once

#include "base/bytes.h"

struct brotli_grams {
    struct brotli_gram *table;
    unsigned bits;
    uint32_t visit; /* numbers the texts that are looked at, so that a gram counts once in each */
};

/* Makes room for the grams of so many bytes of messages. Returns false without memory. */
bool brotli_grams_open(struct brotli_grams *grams, size_t bytes);
void brotli_grams_close(struct brotli_grams *grams);

/* Counts the message at `index` of `count`. They come in order, and before any other call. */
void brotli_grams_count(struct brotli_grams *grams, struct bytes message, size_t index,
                        size_t count);

/* The worth that `text` would add to the dictionary. It never grows. */
uint64_t brotli_grams_worth(struct brotli_grams *grams, struct bytes text);

/* The dictionary now has `text`. */
void brotli_grams_cover(struct brotli_grams *grams, struct bytes text);
