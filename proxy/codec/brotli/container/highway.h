/* 256-bit HighwayHash, of bytes that arrive in pieces. */
#pragma once

#include "base/bytes.h"

enum { HIGHWAY_LANES = 4, HIGHWAY_PACKET = 32 };

struct highway_key {
    uint64_t words[HIGHWAY_LANES];
};

/* The four words of the result in order, each with its lowest byte first. */
struct highway_hash {
    uint8_t bytes[32];
};

struct highway {
    uint64_t v0[HIGHWAY_LANES], v1[HIGHWAY_LANES], mul0[HIGHWAY_LANES], mul1[HIGHWAY_LANES];
    uint8_t pending[HIGHWAY_PACKET];
    size_t pending_length;
};

struct highway highway_start(struct highway_key key);
void highway_feed(struct highway *state, struct bytes piece);
struct highway_hash highway_finish(struct highway state);

struct highway_hash highway_of(struct highway_key key, struct bytes whole);

struct highway_text {
    char digits[2 * sizeof(struct highway_hash) + 1];
};

/* In hexadecimal. */
struct highway_text highway_text(const struct highway_hash *hash);

static inline bool highway_same(const struct highway_hash *a, const struct highway_hash *b) {
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}
