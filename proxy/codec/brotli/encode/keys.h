/* The three keys under which a place in a text is looked up, in the window and in a dictionary. */
#pragma once

#include "codec/brotli/encode/table.h"

enum key {
    KEY_SHORT,
    /* Finds the right record among many that begin alike. */
    KEY_LONG,
    /* Finds a long repeat however far back it is, and however alike the text is throughout. Only
     * one place in LANDMARK_SPACING is entered, so as many in a row must be looked up. */
    KEY_LANDMARK,
    KEY_COUNT
};

enum {
    SHORT_KEY_LENGTH = 4,
    LONG_KEY_LENGTH = 12,
    LANDMARK_LENGTH = 512,
    LANDMARK_SPACING = 64,
    /* Enough for the largest window or dictionary. */
    LANDMARK_BITS_MAX = 22,
};

/* A polynomial of the words of a landmark, so that it can be moved on by a word at little cost. */
struct landmark {
    const uint8_t *start;
    uint64_t hash;
    uint64_t first_weight;
};

static inline struct landmark landmark_at(const uint8_t *start) {
    struct landmark landmark = {start, 0, 1};
    for (size_t at = 0; at < LANDMARK_LENGTH; at += 8) {
        landmark.hash = (landmark.hash + word_load(start + at)) * hash_multiplier;
        landmark.first_weight *= hash_multiplier;
    }
    return landmark;
}

/* `count` is a multiple of eight. */
static inline void landmark_move(struct landmark *landmark, size_t count) {
    for (const uint8_t *end = landmark->start + count; landmark->start < end;) {
        uint64_t leaving = word_load(landmark->start) * landmark->first_weight;
        uint64_t entering = word_load(landmark->start + LANDMARK_LENGTH);
        landmark->hash = (landmark->hash + (entering - leaving)) * hash_multiplier;
        landmark->start += 8;
    }
}
