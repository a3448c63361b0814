/* Finds matches in the window and in the dictionary, and offers them to the paths. */
#pragma once

#include "codec/brotli/encode/history.h"
#include "codec/brotli/encode/index_parts.h"
#include "codec/brotli/encode/paths.h"

struct search {
    struct history *history;          /* the text ends where the history does */
    const struct brotli_index *index; /* may be NULL */
    struct paths *paths;
    uint32_t window;
    uint32_t distance_limit;
};

/* Each of these looks for matches that cover the place `at`, and follows them both ways. */

/* At the last four distances of the longest path. */
void search_recent(const struct search *search, uint32_t at);
/* Under the short and the long key. Returns how far the longest reaches, or 0. */
uint32_t search_keys(const struct search *search, uint32_t at);
/* Returns whether there was one. */
bool search_words(const struct search *search, uint32_t at);
/* Also tries the next LANDMARK_SPACING places. Returns whether there was one. */
bool search_landmarks(const struct search *search, uint32_t at);

/* How much further a copy could go that began at `start` and has come as far as `at`. */
uint32_t search_onward(const struct search *search, uint32_t start, uint32_t distance, uint32_t at);
