/* How far two runs of bytes agree, forwards and backwards. Each level of processor has one kernel,
 * and all give the same answers. */
#pragma once

#include "codec/common/word.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* For whatever takes a kernel. It is compiled into a caller that names the kernel, where comparing
 * is then a few instructions and not a call. */
#define ALWAYS_INLINE __attribute__((always_inline)) static inline

enum { MATCH_STRIDE = 32 };

/* Compares MATCH_STRIDE bytes. Bit `i` of the result says whether a[i] equals b[i]. */
typedef uint32_t match_kernel(const uint8_t *a, const uint8_t *b);

static inline uint32_t match_kernel_portable(const uint8_t *a, const uint8_t *b) {
    const uint64_t low_bits = 0x7f7f7f7f7f7f7f7fU;
    /* Multiplying by this lines the top bits of all eight bytes up in the highest byte. */
    const uint64_t gather = 0x0002040810204081U;
    uint32_t equal = 0;
    for (uint32_t at = 0; at < MATCH_STRIDE; at += sizeof(uint64_t)) {
        uint64_t difference = word_load(a + at) ^ word_load(b + at);
        uint64_t top_bit_if_zero = ~(((difference & low_bits) + low_bits) | difference | low_bits);
        equal |= (uint32_t)(top_bit_if_zero * gather >> 56) << at;
    }
    return equal;
}

#if defined(__x86_64__)

#define MATCH_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2")))

static inline uint32_t match_half_sse2(const uint8_t *a, const uint8_t *b) {
    return (uint32_t)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)a), _mm_loadu_si128((const __m128i *)b)));
}

static inline uint32_t match_kernel_sse2(const uint8_t *a, const uint8_t *b) {
    return match_half_sse2(a, b) | match_half_sse2(a + 16, b + 16) << 16;
}

MATCH_TARGET_AVX2 static inline uint32_t match_kernel_avx2(const uint8_t *a, const uint8_t *b) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(
        _mm256_loadu_si256((const __m256i *)a), _mm256_loadu_si256((const __m256i *)b)));
}

#elif defined(__aarch64__)

/* NEON has no movemask: each byte keeps one bit of its own, and neighbours are added up. */
static inline uint32_t match_kernel_neon(const uint8_t *a, const uint8_t *b) {
    const uint8x16_t own_bit = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201U));
    uint8x16_t front = vandq_u8(vceqq_u8(vld1q_u8(a), vld1q_u8(b)), own_bit);
    uint8x16_t back = vandq_u8(vceqq_u8(vld1q_u8(a + 16), vld1q_u8(b + 16)), own_bit);
    uint8x16_t twos = vpaddq_u8(front, back);
    uint8x16_t fours = vpaddq_u8(twos, twos);
    return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)), 0);
}

#endif

/* The best kernel that every processor of the architecture has. */
static inline uint32_t match_kernel_baseline(const uint8_t *a, const uint8_t *b) {
#if defined(__x86_64__)
    return match_kernel_sse2(a, b);
#elif defined(__aarch64__)
    return match_kernel_neon(a, b);
#else
    return match_kernel_portable(a, b);
#endif
}

static inline uint32_t lesser(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static inline uint32_t match_equal_at_front(uint32_t equal) {
    return (uint32_t)__builtin_ctzll(~(uint64_t)equal);
}

static inline uint32_t match_equal_at_back(uint32_t equal) {
    return (uint32_t)__builtin_clzll(~((uint64_t)equal << MATCH_STRIDE));
}

/* Counts the equal bytes from `a` and `b` on, up to `limit`. It may read MATCH_STRIDE more. */
ALWAYS_INLINE uint32_t match_length(match_kernel *kernel, const uint8_t *a, const uint8_t *b,
                                    uint32_t limit) {
    uint32_t length = 0;
    uint32_t equal;
    while ((equal = kernel(a + length, b + length)) == UINT32_MAX && length + MATCH_STRIDE < limit)
        length += MATCH_STRIDE;
    return lesser(length + match_equal_at_front(equal), limit);
}

/* The same for the bytes before `a` and `b`. */
ALWAYS_INLINE uint32_t match_length_before(match_kernel *kernel, const uint8_t *a, const uint8_t *b,
                                           uint32_t limit) {
    uint32_t back = MATCH_STRIDE;
    uint32_t equal;
    while ((equal = kernel(a - back, b - back)) == UINT32_MAX && back < limit)
        back += MATCH_STRIDE;
    return lesser(back - MATCH_STRIDE + match_equal_at_back(equal), limit);
}
