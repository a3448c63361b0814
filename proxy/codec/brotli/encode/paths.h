/* Chooses among matches that overlap, by their prices.
 *
 * A path is a way to write the text up to the end of a match. Its gain is what it saves over
 * literals. Only paths that gain more than every shorter one are kept, and each new match is
 * joined to whichever of them suits it best, losing its front where they overlap. */
#pragma once

#include "base/buffer.h"
#include "codec/brotli/encode/prices.h"

enum { PATH_STEPS_MAX = 4096 };

/* Bytes from `start` to `end` that a copy can give. */
struct match {
    uint32_t start;
    uint32_t end;
    uint32_t distance; /* for a copy that begins at `start` */
    /* Once the window is full, a dictionary's distances count from its far end, and shrink as the
     * start moves on. This is the place from which that holds, or UINT32_MAX. */
    uint32_t shrinks_from;
    uint32_t word_length; /* not 0 for a word, which cannot lose its front */
    int32_t promise;      /* what later copies are expected to gain by reusing its distance */
};

/* The last command of a path. */
struct path_step {
    struct recent_distances recent; /* after it */
    /* The symbols that the path has used, each hashed to a bit. */
    uint64_t commands_used;
    uint32_t distances_used;
    uint32_t start;
    uint32_t end;
    int32_t gain;
    uint32_t distance_code;
    uint16_t before;
    uint8_t word_length;
};

struct paths {
    const struct prices *prices;
    uint32_t literal_price;
    uint32_t literals_start; /* of the first command */
    uint32_t step_count;
    uint32_t kept_count;
    uint16_t kept[PATH_STEPS_MAX]; /* steps, by rising end and gain */
    struct path_step steps[PATH_STEPS_MAX];
};

/* Begins with one path, which has no command and ends at `at`. */
void paths_start(struct paths *paths, uint32_t literals_start, uint32_t at,
                 struct recent_distances recent);

/* The match starts no earlier than the paths do. It is ignored if there is no room for a step. */
void paths_offer(struct paths *paths, const struct match *match);

/* Appends the commands of the best path to `commands`, and returns its last step. */
const struct path_step *paths_settle(const struct paths *paths, struct buffer *commands);

static inline const struct path_step *paths_longest(const struct paths *paths) {
    return &paths->steps[paths->kept[paths->kept_count - 1]];
}

/* What the last command of the longest path gains. */
static inline uint32_t paths_last_gain(const struct paths *paths) {
    const struct path_step *last = paths_longest(paths);
    int32_t gain = last->gain - paths->steps[last->before].gain;
    return gain > 0 ? (uint32_t)gain : 0;
}
