/* How far two runs of bytes agree, for each level of processor. All give the same answers. */
#pragma once

#include "codec/deflate/fast/word.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

enum { MATCH_STRIDE = 32 };

/* Counts the equal bytes at the front of `a` and `b`, up to MATCH_STRIDE. It may read that many
 * of each, wherever they first differ. */
typedef uint32_t match_kernel(const uint8_t *a, const uint8_t *b);

static inline uint32_t match_stride_portable(const uint8_t *a, const uint8_t *b) {
    for (uint32_t at = 0; at < MATCH_STRIDE; at += sizeof(uint64_t)) {
        uint64_t different = word_load(a + at) ^ word_load(b + at);
        if (different)
            return at + (uint32_t)__builtin_ctzll(different) / 8;
    }
    return MATCH_STRIDE;
}

#if defined(__x86_64__)

#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2")))

/* One bit for each of 16 bytes. */
static inline uint64_t equal_bits_sse2(const uint8_t *a, const uint8_t *b) {
    return (uint32_t)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)a), _mm_loadu_si128((const __m128i *)b)));
}

static inline uint32_t match_stride_sse2(const uint8_t *a, const uint8_t *b) {
    uint64_t equal = equal_bits_sse2(a, b) | equal_bits_sse2(a + 16, b + 16) << 16;
    return (uint32_t)__builtin_ctzll(~equal);
}

TARGET_AVX2 static inline uint32_t match_stride_avx2(const uint8_t *a, const uint8_t *b) {
    __m256i equal = _mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)a),
                                      _mm256_loadu_si256((const __m256i *)b));
    return _tzcnt_u32(~(uint32_t)_mm256_movemask_epi8(equal));
}

#elif defined(__aarch64__)

/* Four bits for each of 16 bytes: NEON has no movemask, but a narrowing shift comes close. */
static inline uint64_t different_nibbles_neon(const uint8_t *a, const uint8_t *b) {
    uint16x8_t equal = vreinterpretq_u16_u8(vceqq_u8(vld1q_u8(a), vld1q_u8(b)));
    return ~vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(equal, 4)), 0);
}

static inline uint32_t match_stride_neon(const uint8_t *a, const uint8_t *b) {
    uint64_t front = different_nibbles_neon(a, b);
    uint64_t back = different_nibbles_neon(a + 16, b + 16);
    uint32_t in_back = back ? 16 + (uint32_t)__builtin_ctzll(back) / 4 : MATCH_STRIDE;
    return front ? (uint32_t)__builtin_ctzll(front) / 4 : in_back;
}

#endif

/* Counts the equal bytes at the front of `a` and `b`, up to `limit`. It may read MATCH_STRIDE
 * bytes beyond that. */
__attribute__((always_inline)) static inline uint32_t
match_length(match_kernel *kernel, const uint8_t *a, const uint8_t *b, uint32_t limit) {
    uint32_t length = 0;
    uint32_t equal;
    do {
        equal = kernel(a + length, b + length);
        length += equal;
    } while (equal == MATCH_STRIDE && length < limit);
    return length < limit ? length : limit;
}
