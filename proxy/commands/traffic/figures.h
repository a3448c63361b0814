/* What a survey finds, and what follows from that directly. */
#pragma once

#include "commands/traffic/packing.h"
#include "commands/traffic/trials.h"

/* A smaller saving does not pay for a proxy's CPU, memory and extra hop. */
enum { WORTHWHILE_PERCENT = 10 };

struct trial_result {
    uint64_t bytes; /* of frames, headers included */
    uint64_t cpu_nanoseconds;
    size_t memory; /* the most that one history took from the pool */
};

struct figures {
    uint64_t messages;
    uint64_t client_messages;
    uint64_t connections;
    uint64_t content_bytes;
    uint64_t plain_bytes;   /* the same, as uncompressed frames */
    uint64_t cut_messages;  /* measured by their front part, or not at all if they have none */
    uint64_t left_messages; /* not measured, since too many connections were open */
    uint64_t packed_bytes[PACKING_COUNT];

    /* Of the messages whose size on the server's leg is known: that, and the same uncompressed. */
    uint64_t server_leg_bytes;
    uint64_t server_leg_plain_bytes;

    unsigned tried; /* a set of trials */
    struct trial_result results[TRIAL_COUNT];
};

static inline bool figures_have_tried(const struct figures *figures, size_t trial) {
    return figures->tried >> trial & 1;
}

/* The share of `before` that is gone, from 0 to 100. It is negative if `after` is larger. */
double percent_saved(uint64_t before, uint64_t after);

/* The same for a trial against the plain size, and against another trial. */
double figures_saving(const struct figures *figures, size_t trial);
double figures_gain(const struct figures *figures, size_t trial, size_t rival);

/* Always compressing helps only messages that are alike, but too short to shrink without a history.
 * For others its row would repeat that of `fast`, and is taken out of `tried`. */
void figures_drop_needless_rows(struct figures *figures);

/* The format of more than half the content. */
enum packing figures_packing(const struct figures *figures);

/* What a dictionary is good for on a link between two proxies. */
struct dictionary_merit {
    enum {
        MERIT_NONE,
        MERIT_WITHOUT_HISTORY, /* it wins only where DEFLATE cannot keep a history */
        MERIT_ALWAYS,
    } kind;
    size_t trial; /* the better way to use it */
    size_t rival; /* the best row of DEFLATE for the same use */
};

struct dictionary_merit figures_merit(const struct figures *figures);
