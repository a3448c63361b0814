/* Every version covers its tail with one block that ends at the last byte and overlaps the block
 * before. That block is loaded before anything is stored, so masking in place masks no byte twice.
 * An input shorter than one block goes to the next narrower version. */
#include "ws/mask.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* The key as it applies `offset` bytes further on. */
static inline uint32_t turn(uint32_t key, size_t offset) {
    unsigned bits = (offset % 4) * 8;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return key >> bits | key << (-bits % 32);
#else
    return key << bits | key >> (-bits % 32);
#endif
}

static inline void mask_bytes(uint8_t *to, struct bytes from, uint32_t key) {
    uint8_t key_bytes[4];
    memcpy(key_bytes, &key, sizeof key);
    for (size_t at = 0; at < from.length; at++)
        to[at] = from.data[at] ^ key_bytes[at % 4];
}

static inline uint64_t masked_word(const uint8_t *data, uint32_t key) {
    uint64_t word;
    memcpy(&word, data, sizeof word);
    return word ^ ((uint64_t)key << 32 | key);
}

static inline void mask_portable(uint8_t *to, struct bytes from, uint32_t key) {
    if (from.length < sizeof(uint64_t)) {
        mask_bytes(to, from, key);
        return;
    }
    size_t last = from.length - sizeof(uint64_t);
    uint64_t tail = masked_word(from.data + last, turn(key, last));
    for (size_t at = 0; at < last; at += sizeof(uint64_t)) {
        uint64_t word = masked_word(from.data + at, key);
        memcpy(to + at, &word, sizeof word);
    }
    memcpy(to + last, &tail, sizeof tail);
}

#if defined(__x86_64__)

static inline __m128i masked_sse2(const uint8_t *data, uint32_t key) {
    return _mm_xor_si128(_mm_loadu_si128((const __m128i *)data), _mm_set1_epi32((int)key));
}

static inline void mask_sse2(uint8_t *to, struct bytes from, uint32_t key) {
    if (from.length < sizeof(__m128i)) {
        mask_portable(to, from, key);
        return;
    }
    size_t last = from.length - sizeof(__m128i);
    __m128i tail = masked_sse2(from.data + last, turn(key, last));
    for (size_t at = 0; at < last; at += sizeof(__m128i))
        _mm_storeu_si128((__m128i *)(to + at), masked_sse2(from.data + at, key));
    _mm_storeu_si128((__m128i *)(to + last), tail);
}

__attribute__((target("avx2"))) static inline __m256i masked_avx2(const uint8_t *data,
                                                                  uint32_t key) {
    return _mm256_xor_si256(_mm256_loadu_si256((const __m256i *)data), _mm256_set1_epi32((int)key));
}

__attribute__((target("avx2"))) static void mask_avx2(uint8_t *to, struct bytes from,
                                                      uint32_t key) {
    if (from.length < sizeof(__m256i)) {
        mask_sse2(to, from, key);
        return;
    }
    size_t last = from.length - sizeof(__m256i);
    __m256i tail = masked_avx2(from.data + last, turn(key, last));
    for (size_t at = 0; at < last; at += sizeof(__m256i))
        _mm256_storeu_si256((__m256i *)(to + at), masked_avx2(from.data + at, key));
    _mm256_storeu_si256((__m256i *)(to + last), tail);
}

#elif defined(__aarch64__)

static inline uint8x16_t masked_neon(const uint8_t *data, uint32_t key) {
    return veorq_u8(vld1q_u8(data), vreinterpretq_u8_u32(vdupq_n_u32(key)));
}

static void mask_neon(uint8_t *to, struct bytes from, uint32_t key) {
    if (from.length < sizeof(uint8x16_t)) {
        mask_portable(to, from, key);
        return;
    }
    size_t last = from.length - sizeof(uint8x16_t);
    uint8x16_t tail = masked_neon(from.data + last, turn(key, last));
    for (size_t at = 0; at < last; at += sizeof(uint8x16_t))
        vst1q_u8(to + at, masked_neon(from.data + at, key));
    vst1q_u8(to + last, tail);
}

#endif

uint32_t mask_copy(enum cpu_level cpu, uint8_t *to, struct bytes from, uint32_t key) {
    switch (cpu) {
#if defined(__x86_64__)
    case CPU_AVX2:
        mask_avx2(to, from, key);
        break;
    case CPU_SSE2:
        mask_sse2(to, from, key);
        break;
#elif defined(__aarch64__)
    case CPU_NEON:
        mask_neon(to, from, key);
        break;
#endif
    default:
        mask_portable(to, from, key);
    }
    return turn(key, from.length);
}
