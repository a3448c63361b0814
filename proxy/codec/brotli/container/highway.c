/* After "Fast keyed hash/pseudo-random function using SIMD multiply and permute"
 * (arXiv:1612.06257), whose names the state keeps. */
#include "codec/brotli/container/highway.h"

#include "codec/common/word.h"

#include <stdio.h>

enum { FINAL_ROUNDS = 10 };

static uint64_t swap_halves(uint64_t word) {
    return word << 32 | word >> 32;
}

struct highway highway_start(struct highway_key key) {
    struct highway state = {
        .mul0 = {0xdbe6d5d5fe4cce2f, 0xa4093822299f31d0, 0x13198a2e03707344, 0x243f6a8885a308d3},
        .mul1 = {0x3bd39e10cb0ef593, 0xc0acf169b5f18a8c, 0xbe5466cf34e90c6c, 0x452821e638d01377},
    };
    for (size_t lane = 0; lane < HIGHWAY_LANES; lane++) {
        state.v0[lane] = state.mul0[lane] ^ key.words[lane];
        state.v1[lane] = state.mul1[lane] ^ swap_halves(key.words[lane]);
    }
    return state;
}

static inline uint64_t move_byte(const uint64_t pair[2], unsigned from, unsigned to) {
    return (pair[from / 8] >> from % 8 * 8 & 0xff) << to * 8;
}

/* The "zipper merge", which spreads the well-mixed middle bytes of two lanes. */
static inline void add_shuffled(const uint64_t pair[2], uint64_t sum[2]) {
    sum[0] += move_byte(pair, 3, 0) | move_byte(pair, 12, 1) | move_byte(pair, 2, 2) |
              move_byte(pair, 5, 3) | move_byte(pair, 14, 4) | move_byte(pair, 1, 5) |
              move_byte(pair, 15, 6) | move_byte(pair, 0, 7);
    sum[1] += move_byte(pair, 11, 0) | move_byte(pair, 4, 1) | move_byte(pair, 10, 2) |
              move_byte(pair, 13, 3) | move_byte(pair, 9, 4) | move_byte(pair, 6, 5) |
              move_byte(pair, 8, 6) | move_byte(pair, 7, 7);
}

static void mix(struct highway *state, const uint64_t input[HIGHWAY_LANES]) {
    for (size_t lane = 0; lane < HIGHWAY_LANES; lane++) {
        state->v1[lane] += input[lane] + state->mul0[lane];
        state->mul0[lane] ^= (state->v1[lane] & UINT32_MAX) * (state->v0[lane] >> 32);
        state->v0[lane] += state->mul1[lane];
        state->mul1[lane] ^= (state->v0[lane] & UINT32_MAX) * (state->v1[lane] >> 32);
    }
    for (size_t lane = 0; lane < HIGHWAY_LANES; lane += 2) {
        add_shuffled(state->v1 + lane, state->v0 + lane);
        add_shuffled(state->v0 + lane, state->v1 + lane);
    }
}

static void mix_packet(struct highway *state, const uint8_t *packet) {
    uint64_t input[HIGHWAY_LANES];
    for (size_t lane = 0; lane < HIGHWAY_LANES; lane++)
        input[lane] = word_load(packet + 8 * lane);
    mix(state, input);
}

void highway_feed(struct highway *state, struct bytes piece) {
    while (piece.length > 0) {
        struct bytes part = bytes_take(&piece, HIGHWAY_PACKET - state->pending_length);
        if (part.length == HIGHWAY_PACKET) {
            mix_packet(state, part.data);
            continue;
        }
        memcpy(state->pending + state->pending_length, part.data, part.length);
        state->pending_length = (state->pending_length + part.length) % HIGHWAY_PACKET;
        if (state->pending_length == 0)
            mix_packet(state, state->pending);
    }
}

static uint64_t rotate_half(uint64_t half, size_t count) {
    return (half << count | half >> (32 - count)) & UINT32_MAX;
}

static void mix_remainder(struct highway *state) {
    size_t length = state->pending_length;
    for (size_t lane = 0; lane < HIGHWAY_LANES; lane++) {
        state->v0[lane] += (uint64_t)length << 32 | length;
        state->v1[lane] = rotate_half(state->v1[lane] >> 32, length) << 32 |
                          rotate_half(state->v1[lane] & UINT32_MAX, length);
    }
    uint8_t packet[HIGHWAY_PACKET] = {0};
    size_t odd = length % 4;
    memcpy(packet, state->pending, length - odd);
    if (length >= 16) {
        memcpy(packet + 28, state->pending + length - 4, 4);
    } else if (odd > 0) {
        packet[16] = state->pending[length - odd];
        packet[17] = state->pending[length - odd + odd / 2];
        packet[18] = state->pending[length - 1];
    }
    mix_packet(state, packet);
}

/* Reduces the 254 bits of two lanes by the polynomial x^128 + x^2 + x. */
static void reduce(const struct highway *state, size_t lane, uint8_t *out) {
    uint64_t low = state->v1[lane] + state->mul1[lane];
    uint64_t high = (state->v1[lane + 1] + state->mul1[lane + 1]) & UINT64_MAX >> 2;
    word_store(out, (state->v0[lane] + state->mul0[lane]) ^ low << 1 ^ low << 2);
    word_store(out + 8, (state->v0[lane + 1] + state->mul0[lane + 1]) ^ (high << 1 | low >> 63) ^
                            (high << 2 | low >> 62));
}

struct highway_hash highway_finish(struct highway state) {
    if (state.pending_length > 0)
        mix_remainder(&state);
    for (int round = 0; round < FINAL_ROUNDS; round++) {
        uint64_t input[HIGHWAY_LANES];
        for (size_t lane = 0; lane < HIGHWAY_LANES; lane++)
            input[lane] = swap_halves(state.v0[lane ^ 2]);
        mix(&state, input);
    }
    struct highway_hash hash;
    reduce(&state, 0, hash.bytes);
    reduce(&state, 2, hash.bytes + 16);
    return hash;
}

struct highway_hash highway_of(struct highway_key key, struct bytes whole) {
    struct highway state = highway_start(key);
    highway_feed(&state, whole);
    return highway_finish(state);
}

struct highway_text highway_text(const struct highway_hash *hash) {
    struct highway_text text;
    for (size_t i = 0; i < sizeof hash->bytes; i++)
        snprintf(text.digits + 2 * i, 3, "%02x", hash->bytes[i]);
    return text;
}
