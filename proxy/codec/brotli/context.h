/* The context of a literal: what the two bytes before it say about it (RFC 7932 7.1). */
#pragma once

#include <stdint.h>

enum { BROTLI_CONTEXTS = 64 };

enum brotli_context_mode {
    BROTLI_CONTEXT_LSB6,
    BROTLI_CONTEXT_MSB6,
    BROTLI_CONTEXT_UTF8,
    BROTLI_CONTEXT_SIGNED,
};

extern const uint8_t brotli_utf8_last[256];
extern const uint8_t brotli_utf8_before_last[256];
extern const uint8_t brotli_signed_class[256];

/* At the start of a stream both bytes count as 0, whatever a dictionary ends with. */
static inline unsigned brotli_context(enum brotli_context_mode mode, uint8_t last,
                                      uint8_t before_last) {
    if (mode == BROTLI_CONTEXT_UTF8)
        return brotli_utf8_last[last] | brotli_utf8_before_last[before_last];
    if (mode == BROTLI_CONTEXT_SIGNED)
        return (unsigned)brotli_signed_class[last] << 3 | brotli_signed_class[before_last];
    return mode == BROTLI_CONTEXT_LSB6 ? last & 0x3f : last >> 2;
}
