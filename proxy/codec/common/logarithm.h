/* Logarithms to base 2, for counting bits. */
#pragma once

#include <stdint.h>

/* `value` is not 0. */
static inline uint32_t floor_log2(uint32_t value) {
    return 31 ^ (uint32_t)__builtin_clz(value);
}

/* In 256ths, to within 0.01: a straight line between powers of two, bent by a parabola. `value` is
 * below 1 << 24. */
static inline uint32_t fine_log2(uint32_t value) {
    uint32_t whole = floor_log2(value | 1);
    uint32_t fraction = (value << 8 >> whole) & 255;
    return (whole << 8) + fraction + (fraction * (256 - fraction) * 89 >> 16);
}
