#include "codec/brotli/encode/records.h"

#include "codec/common/match_length.h"

enum {
    RECORD_SIZE_MAX = 64,
    /* The right size has this many times the runs of an average one, and this many more. */
    RUNS_FACTOR = 3,
    RUNS_MARGIN = 4,
};

/* Counts the runs that repeat at the distance `records->size`, and notes the first. */
static uint32_t count_runs(const uint8_t *text, struct records *records) {
    uint32_t runs = 0;
    for (uint32_t at = RECORDS_STUDIED_LENGTH; at > 0;) {
        at -= MATCH_STRIDE;
        uint32_t equal = match_kernel_baseline(text + at, text + at - records->size);
        uint32_t starts = equal & equal >> 1 & ~(equal << 1);
        if (starts) {
            runs += (uint32_t)__builtin_popcount(starts);
            records->first = at + (uint32_t)__builtin_ctz(starts);
        }
    }
    return runs;
}

struct records records_find(const uint8_t *text, uint32_t before) {
    struct records best = {0};
    uint32_t most = 0;
    uint32_t all = 0;
    for (uint32_t size = 1; size <= lesser(before, RECORD_SIZE_MAX); size++) {
        struct records records = {size, 0};
        uint32_t runs = count_runs(text, &records);
        all += runs;
        if (runs > most) {
            most = runs;
            best = records;
        }
    }
    return most >= RUNS_FACTOR * all / RECORD_SIZE_MAX + RUNS_MARGIN ? best : (struct records){0};
}
