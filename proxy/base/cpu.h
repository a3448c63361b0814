/* Which vector instructions this processor has. Every kernel is chosen from here. */
#pragma once

#include <stdbool.h>

enum cpu_level {
    CPU_PORTABLE,
    CPU_SSE2,
    CPU_AVX2, /* with BMI1 and BMI2 */
    CPU_NEON,
    CPU_LEVEL_COUNT
};

bool cpu_supports(enum cpu_level level);
/* The fastest level that is supported. */
enum cpu_level cpu_best(void);
const char *cpu_level_name(enum cpu_level level);
