/* As in mask.c, the last block ends at the last byte and overlaps the one before, so there is no
 * tail to treat apart and nothing is read outside the input. */
#include "ws/utf8_vector.h"

enum {
    ANY_LOW = UTF8_CUT_SHORT | UTF8_STRAY | UTF8_TWO_TRAILING,
    ABOVE_4 = ANY_LOW | UTF8_OUT_OF_LOW | UTF8_OUT_OF_HIGH,
    TRAILING = UTF8_STRAY | UTF8_OVERLONG_2 | UTF8_TWO_TRAILING,
};

const struct utf8_tables utf8_tables = {
    .first_high =
        {
            [0x0 ... 0x7] = UTF8_STRAY,
            [0x8 ... 0xb] = UTF8_TWO_TRAILING,
            [0xc] = UTF8_CUT_SHORT | UTF8_OVERLONG_2,
            [0xd] = UTF8_CUT_SHORT,
            [0xe] = UTF8_CUT_SHORT | UTF8_OVERLONG_3 | UTF8_SURROGATE,
            [0xf] = UTF8_CUT_SHORT | UTF8_OUT_OF_LOW | UTF8_OUT_OF_HIGH,
        },
    .first_low =
        {
            [0x0] = ANY_LOW | UTF8_OVERLONG_2 | UTF8_OVERLONG_3 | UTF8_OUT_OF_LOW,
            [0x1] = ANY_LOW | UTF8_OVERLONG_2,
            [0x2 ... 0x3] = ANY_LOW,
            [0x4] = ANY_LOW | UTF8_OUT_OF_HIGH,
            [0x5 ... 0xc] = ABOVE_4,
            [0xd] = ABOVE_4 | UTF8_SURROGATE,
            [0xe ... 0xf] = ABOVE_4,
        },
    .second_high =
        {
            [0x0 ... 0x7] = UTF8_CUT_SHORT,
            [0x8] = TRAILING | UTF8_OVERLONG_3 | UTF8_OUT_OF_LOW,
            [0x9] = TRAILING | UTF8_OVERLONG_3 | UTF8_OUT_OF_HIGH,
            [0xa ... 0xb] = TRAILING | UTF8_SURROGATE | UTF8_OUT_OF_HIGH,
            [0xc ... 0xf] = UTF8_CUT_SHORT,
        },
};

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

/* One bit for each byte of the block that is not ASCII. */
static inline unsigned high_bits_sse2(const uint8_t *block) {
    return (unsigned)_mm_movemask_epi8(_mm_loadu_si128((const __m128i *)block));
}

size_t utf8_count_ascii_sse2(struct bytes text) {
    size_t last = text.length - UTF8_NARROW_BLOCK;
    for (size_t at = 0; at < last; at += UTF8_NARROW_BLOCK) {
        unsigned high = high_bits_sse2(text.data + at);
        if (high)
            return at + (size_t)__builtin_ctz(high);
    }
    unsigned high = high_bits_sse2(text.data + last);
    return high ? last + (size_t)__builtin_ctz(high) : text.length;
}

AVX2 static inline __m256i load(const uint8_t *block) {
    return _mm256_loadu_si256((const __m256i *)block);
}

AVX2 static inline __m256i repeat(uint8_t byte) {
    return _mm256_set1_epi8((char)byte);
}

AVX2 size_t utf8_count_ascii_avx2(struct bytes text) {
    size_t last = text.length - UTF8_WIDE_BLOCK;
    for (size_t at = 0; at < last; at += UTF8_WIDE_BLOCK) {
        unsigned high = (unsigned)_mm256_movemask_epi8(load(text.data + at));
        if (high)
            return at + (size_t)__builtin_ctz(high);
    }
    unsigned high = (unsigned)_mm256_movemask_epi8(load(text.data + last));
    return high ? last + (size_t)__builtin_ctz(high) : text.length;
}

/* Only the low nibble of each byte of `indexes` counts. */
AVX2 static inline __m256i look_up(const uint8_t table[16], __m256i indexes) {
    __m256i both_lanes = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
    return _mm256_shuffle_epi8(both_lanes, indexes & repeat(0x0f));
}

/* Not zero at each byte of the block that may not follow those before it. */
AVX2 static inline __m256i find_faults(const uint8_t *block) {
    __m256i first = load(block - 1);
    __m256i patterns = look_up(utf8_tables.first_high, _mm256_srli_epi16(first, 4)) &
                       look_up(utf8_tables.first_low, first) &
                       look_up(utf8_tables.second_high, _mm256_srli_epi16(load(block), 4));
    /* The subtraction stops at zero, and leaves the top bit set from the given lead upwards. */
    __m256i third_or_fourth = _mm256_subs_epu8(load(block - 2), repeat(UTF8_LEAD_OF_3 - 0x80)) |
                              _mm256_subs_epu8(load(block - 3), repeat(UTF8_LEAD_OF_4 - 0x80));
    return patterns ^ (third_or_fourth & repeat(UTF8_TWO_TRAILING));
}

AVX2 bool utf8_check_inside_avx2(struct bytes text) {
    size_t last = text.length - UTF8_WIDE_BLOCK;
    __m256i faults = find_faults(text.data + last);
    for (size_t at = UTF8_CONTEXT; at < last; at += UTF8_WIDE_BLOCK)
        faults |= find_faults(text.data + at);
    return _mm256_testz_si256(faults, faults);
}

#elif defined(__aarch64__)

#include <arm_neon.h>

/* Four bits for each byte of the block that is not ASCII. */
static inline uint64_t high_nibbles(const uint8_t *block) {
    uint8x16_t high = vcgeq_u8(vld1q_u8(block), vdupq_n_u8(0x80));
    return vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(high), 4)), 0);
}

size_t utf8_count_ascii_neon(struct bytes text) {
    size_t last = text.length - UTF8_NARROW_BLOCK;
    for (size_t at = 0; at < last; at += UTF8_NARROW_BLOCK) {
        uint64_t high = high_nibbles(text.data + at);
        if (high)
            return at + (size_t)__builtin_ctzll(high) / 4;
    }
    uint64_t high = high_nibbles(text.data + last);
    return high ? last + (size_t)__builtin_ctzll(high) / 4 : text.length;
}

/* Not zero at each byte of the block that may not follow those before it. */
static inline uint8x16_t find_faults(const uint8_t *block) {
    uint8x16_t first = vld1q_u8(block - 1);
    uint8x16_t patterns =
        vqtbl1q_u8(vld1q_u8(utf8_tables.first_high), vshrq_n_u8(first, 4)) &
        vqtbl1q_u8(vld1q_u8(utf8_tables.first_low), first & vdupq_n_u8(0x0f)) &
        vqtbl1q_u8(vld1q_u8(utf8_tables.second_high), vshrq_n_u8(vld1q_u8(block), 4));
    uint8x16_t third_or_fourth = vcgeq_u8(vld1q_u8(block - 2), vdupq_n_u8(UTF8_LEAD_OF_3)) |
                                 vcgeq_u8(vld1q_u8(block - 3), vdupq_n_u8(UTF8_LEAD_OF_4));
    return patterns ^ (third_or_fourth & vdupq_n_u8(UTF8_TWO_TRAILING));
}

bool utf8_check_inside_neon(struct bytes text) {
    size_t last = text.length - UTF8_NARROW_BLOCK;
    uint8x16_t faults = find_faults(text.data + last);
    for (size_t at = UTF8_CONTEXT; at < last; at += UTF8_NARROW_BLOCK)
        faults |= find_faults(text.data + at);
    return vmaxvq_u8(faults) == 0;
}

#endif
