#include "base/cpu.h"

bool cpu_supports(enum cpu_level level) {
#if defined(__x86_64__)
    if (level == CPU_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("bmi2");
    return level != CPU_NEON;
#elif defined(__aarch64__)
    return level == CPU_PORTABLE || level == CPU_NEON;
#else
    return level == CPU_PORTABLE;
#endif
}

enum cpu_level cpu_best(void) {
    enum cpu_level level = CPU_LEVEL_COUNT - 1;
    while (!cpu_supports(level))
        level--;
    return level;
}

const char *cpu_level_name(enum cpu_level level) {
    static const char *const names[] = {
        [CPU_PORTABLE] = "portable", [CPU_SSE2] = "SSE2", [CPU_AVX2] = "AVX2", [CPU_NEON] = "NEON"};
    return names[level];
}
