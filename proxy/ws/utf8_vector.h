/* The vector kernels behind utf8.c. Each exists only on its own architecture. */
#pragma once

#include "base/bytes.h"

enum {
    UTF8_NARROW_BLOCK = 16, /* SSE2 and NEON */
    UTF8_WIDE_BLOCK = 32,   /* AVX2 */
    /* Whether a byte may stand where it does depends on this many bytes before it. */
    UTF8_CONTEXT = 3,
};

/* How many ASCII bytes `text` starts with. It must fill one block. */
size_t utf8_count_ascii_sse2(struct bytes text);
size_t utf8_count_ascii_avx2(struct bytes text);
size_t utf8_count_ascii_neon(struct bytes text);

/* Whether each byte after the first UTF8_CONTEXT may follow those before it; they must fill one
 * block. A byte that is never valid, such as 0xff, shows only through the byte after it, so the
 * caller checks the last character as well as the first bytes. */
bool utf8_check_inside_avx2(struct bytes text);
bool utf8_check_inside_neon(struct bytes text);

/* The method is Keiser and Lemire's. A pair of neighbouring bytes is looked up by three of its
 * nibbles. Each table gives the patterns that its nibble fits, and the pair shows a pattern if all
 * three agree. Every pattern but the last is a fault. */
enum utf8_pattern {
    UTF8_CUT_SHORT = 0x01,    /* c0-ff, then 00-7f or c0-ff */
    UTF8_STRAY = 0x02,        /* 00-7f, then 80-bf */
    UTF8_OVERLONG_2 = 0x04,   /* c0-c1, then 80-bf */
    UTF8_OVERLONG_3 = 0x08,   /* e0, then 80-9f */
    UTF8_SURROGATE = 0x10,    /* ed, then a0-bf */
    UTF8_OUT_OF_LOW = 0x20,   /* f0 or f5-ff, then 80-8f: overlong, or above U+10FFFF */
    UTF8_OUT_OF_HIGH = 0x40,  /* f4-ff, then 90-bf: above U+10FFFF */
    UTF8_TWO_TRAILING = 0x80, /* 80-bf twice: right exactly at a character's third or fourth byte */
};

struct utf8_tables {
    uint8_t first_high[16];
    uint8_t first_low[16];
    uint8_t second_high[16];
};

extern const struct utf8_tables utf8_tables;

/* The smallest bytes that start a character of three bytes, and of four. */
enum { UTF8_LEAD_OF_3 = 0xe0, UTF8_LEAD_OF_4 = 0xf0 };
