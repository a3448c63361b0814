/* Finds matches in the window and in the dictionary, and offers them to the paths. */
#pragma once

#include "codec/brotli/encode/index_parts.h"
#include "codec/brotli/encode/lookback.h"
#include "codec/brotli/encode/paths.h"

enum { SEARCH_NOWHERE = INT32_MAX };

struct search {
    struct lookback *lookback;        /* the text ends where the lookback does */
    const struct brotli_index *index; /* may be NULL */
    struct paths *paths;
    uint32_t window;
    uint32_t distance_limit;
    /* Offers every match that might be of use, and not only the likeliest. */
    bool thorough;
};

/* Each of these looks for matches that cover the place `at`, and follows them both ways. */

/* At the last four distances of the longest path. */
void search_recent(const struct search *search, uint32_t at);
/* Under the short and the long key. Returns how far ahead the best reaches, or 0. */
uint32_t search_keys(const struct search *search, uint32_t at);
/* Returns whether one was of use. */
bool search_words(const struct search *search, uint32_t at);
/* Under the landmarks of the next LANDMARK_SPACING places. Returns where the first match starts, or
 * SEARCH_NOWHERE. One that starts after `at` is not offered, or the text up to it would be skipped.
 */
uint32_t search_landmarks(const struct search *search, uint32_t at);

/* If an array of small records starts here, offers one copy from the record before. search_recent
 * then finds the rest. */
void search_records(const struct search *search, uint32_t at);

/* The first of the 31 places from `at` on where the last distance may give a copy, or
 * SEARCH_NOWHERE. */
uint32_t search_next_repeat(const struct search *search, uint32_t at);
/* Whether search_keys is likely to find anything. It is much quicker, and enters nothing. */
bool search_glimpse(const struct search *search, uint32_t at);

/* How much further a copy could go that began at `start` and has come as far as `at`. */
uint32_t search_onward(const struct search *search, uint32_t start, uint32_t distance, uint32_t at);
