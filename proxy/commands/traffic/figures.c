#include "commands/traffic/figures.h"

enum {
    /* A dictionary must be made, handed out and renewed, and it gains less as the traffic drifts.
     * So it has to take this share off what DEFLATE leaves. */
    DICTIONARY_GAIN_PERCENT = 15,
    /* A history takes memory for each connection, so it has to take off this much more. */
    HISTORY_GAIN_PERCENT = 2,
};

double percent_saved(uint64_t before, uint64_t after) {
    return before > 0 ? 100 * (1 - (double)after / (double)before) : 0;
}

double figures_saving(const struct figures *figures, size_t trial) {
    return percent_saved(figures->plain_bytes, figures->results[trial].bytes);
}

double figures_gain(const struct figures *figures, size_t trial, size_t rival) {
    return percent_saved(figures->results[rival].bytes, figures->results[trial].bytes);
}

void figures_drop_needless_rows(struct figures *figures) {
    if (figures_saving(figures, TRIAL_FAST_ALWAYS) <
        figures_saving(figures, TRIAL_FAST) + WORTHWHILE_PERCENT)
        figures->tried &= ~(1U << TRIAL_FAST_ALWAYS);
}

enum packing figures_packing(const struct figures *figures) {
    for (enum packing packing = PACKING_NONE; packing < PACKING_COUNT; packing++) {
        if (figures->packed_bytes[packing] > figures->content_bytes / 2)
            return packing;
    }
    return PACKING_NONE;
}

static size_t smaller_of(const struct figures *figures, size_t a, size_t b) {
    return figures->results[b].bytes < figures->results[a].bytes ? b : a;
}

struct dictionary_merit figures_merit(const struct figures *figures) {
    if (!figures_have_tried(figures, TRIAL_SHARED))
        return (struct dictionary_merit){.kind = MERIT_NONE};
    bool history_pays =
        figures_gain(figures, TRIAL_SHARED, TRIAL_SHARED_NO_TAKEOVER) > HISTORY_GAIN_PERCENT;
    size_t best = history_pays ? TRIAL_SHARED : TRIAL_SHARED_NO_TAKEOVER;
    size_t rival = smaller_of(figures, TRIAL_FAST, TRIAL_ZLIB);
    if (figures_have_tried(figures, TRIAL_FAST_ALWAYS))
        rival = smaller_of(figures, rival, TRIAL_FAST_ALWAYS);
    if (figures_gain(figures, best, rival) >= DICTIONARY_GAIN_PERCENT)
        return (struct dictionary_merit){MERIT_ALWAYS, best, rival};
    size_t forgetful = smaller_of(figures, TRIAL_FAST_NO_TAKEOVER, TRIAL_ZLIB_NO_TAKEOVER);
    if (figures_gain(figures, TRIAL_SHARED_NO_TAKEOVER, forgetful) >= DICTIONARY_GAIN_PERCENT)
        return (struct dictionary_merit){MERIT_WITHOUT_HISTORY, TRIAL_SHARED_NO_TAKEOVER,
                                         forgetful};
    return (struct dictionary_merit){MERIT_NONE, best, rival};
}
