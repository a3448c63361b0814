#include "codec/brotli/encode/paths.h"

#include "codec/brotli/encode/table.h"
#include "codec/common/match_length.h"

enum {
    /* Of the paths that end within a match, this many of the shortest are tried. */
    OVERLAPS_TRIED = 3,
};

void paths_start(struct paths *paths, uint32_t literals_start, uint32_t at,
                 struct recent_distances recent) {
    paths->literals_start = literals_start;
    paths->steps[0] = (struct path_step){.recent = recent, .start = at, .end = at};
    paths->kept[0] = 0;
    paths->step_count = paths->kept_count = 1;
}

static uint32_t end_of_copy(const struct paths *paths, uint32_t step) {
    return step == 0 ? paths->literals_start : paths->steps[step].end;
}

static uint32_t distance_from(const struct match *match, uint32_t start) {
    if (start <= match->shrinks_from)
        return match->distance;
    return match->distance - (start - (uint32_t)size_max(match->start, match->shrinks_from));
}

/* A match joined to a path. */
struct junction {
    int32_t gain;
    uint32_t before;
    uint32_t start;
    uint32_t distance_code;
    uint64_t command_bit;
    uint32_t distance_bit;
};

ALWAYS_INLINE struct junction join(const struct paths *paths, uint32_t before,
                                   const struct match *match) {
    const struct path_step *step = &paths->steps[before];
    uint32_t start = (uint32_t)size_max(match->start, step->end);
    uint32_t code = distance_code_for(&step->recent, distance_from(match, start));
    uint32_t length = match->end - start;
    if (match->word_length > 0) {
        code = match->distance + DISTANCE_CODE_OFFSET;
        length = match->word_length;
    }
    uint32_t symbol = command_symbol_for(insert_code_for(start - end_of_copy(paths, before)),
                                         copy_code_for(length), code == 0);
    const struct prices *prices = paths->prices;
    struct junction junction = {
        .gain =
            step->gain + match->promise + (int32_t)((match->end - start) * paths->literal_price),
        .before = before,
        .start = start,
        .distance_code = code,
        .command_bit = (uint64_t)1 << (symbol * hash_multiplier >> 58),
    };
    junction.gain -= prices->commands[symbol];
    junction.gain -= step->commands_used & junction.command_bit ? 0 : prices->new_command;
    if (symbol >= BROTLI_FIRST_COMMAND_WITH_DISTANCE) {
        uint32_t distance_symbol = coded_distance_for(code, 0).symbol;
        junction.distance_bit = 1U << (distance_symbol * hash_multiplier >> 59);
        junction.gain -= prices->distances[distance_symbol];
        junction.gain -= step->distances_used & junction.distance_bit ? 0 : prices->new_distance;
    }
    return junction;
}

/* The last of the kept paths that end at `place` or before. */
static uint32_t rank_at(const struct paths *paths, uint32_t rank, uint32_t place) {
    while (paths->steps[paths->kept[rank]].end > place)
        rank--;
    return rank;
}

/* Puts the newest step after `rank`, in place of those that it makes needless. */
static void keep(struct paths *paths, uint32_t rank) {
    const struct path_step *added = &paths->steps[paths->step_count];
    uint32_t from = rank + (paths->steps[paths->kept[rank]].end < added->end);
    uint32_t to = rank + 1;
    while (to < paths->kept_count && paths->steps[paths->kept[to]].gain <= added->gain)
        to++;
    uint32_t later = paths->kept_count - to;
    if (later > 0)
        memmove(&paths->kept[from + 1], &paths->kept[to], later * sizeof *paths->kept);
    paths->kept[from] = (uint16_t)paths->step_count++;
    paths->kept_count = from + 1 + later;
}

/* A word cannot lose its front, so the copy that overlaps it loses its end. Returns the step that
 * is left, which is not kept, or 0. */
static uint32_t shorten(struct paths *paths, uint32_t overlapping, uint32_t end) {
    struct path_step step = paths->steps[overlapping];
    if (step.word_length > 0 || step.start + COPY_LENGTH_MIN > end)
        return 0;
    step.gain -= (int32_t)((step.end - end) * paths->literal_price);
    step.end = end;
    paths->steps[paths->step_count] = step;
    return paths->step_count++;
}

ALWAYS_INLINE struct junction better_of(struct junction one, struct junction other) {
    return other.gain > one.gain ? other : one;
}

static struct junction best_junction(struct paths *paths, uint32_t rival,
                                     const struct match *match) {
    uint32_t rank = rank_at(paths, rival, match->start);
    struct junction best = join(paths, paths->kept[rank], match);
    /* A path that ends sooner leaves more literals, but may need no distance. */
    if (rank > 0 && paths->steps[paths->kept[rank - 1]].recent.at[0] == match->distance)
        best = better_of(best, join(paths, paths->kept[rank - 1], match));
    uint32_t last = (uint32_t)size_min(rank + (match->word_length > 0 ? 1 : OVERLAPS_TRIED), rival);
    while (++rank <= last && paths->steps[paths->kept[rank]].end + COPY_LENGTH_MIN <= match->end) {
        uint32_t before = paths->kept[rank];
        if (match->word_length > 0 && (before = shorten(paths, before, match->start)) == 0)
            break;
        best = better_of(best, join(paths, before, match));
    }
    return best;
}

void paths_offer(struct paths *paths, const struct match *match) {
    if (paths->step_count + 2 > PATH_STEPS_MAX)
        return;
    uint32_t rival = rank_at(paths, paths->kept_count - 1, match->end);
    struct junction best = best_junction(paths, rival, match);
    if (best.gain <= paths->steps[paths->kept[rival]].gain)
        return;
    const struct path_step *before = &paths->steps[best.before];
    struct recent_distances recent = before->recent;
    if (best.distance_code != 0 && match->word_length == 0)
        recent = (struct recent_distances){
            {distance_from(match, best.start), recent.at[0], recent.at[1], recent.at[2]}};
    paths->steps[paths->step_count] = (struct path_step){
        .recent = recent,
        .commands_used = before->commands_used | best.command_bit,
        .distances_used = before->distances_used | best.distance_bit,
        .start = best.start,
        .end = match->end,
        .gain = best.gain,
        .distance_code = best.distance_code,
        .before = (uint16_t)best.before,
        .word_length = (uint8_t)match->word_length,
    };
    keep(paths, rival);
}

const struct path_step *paths_settle(const struct paths *paths, struct buffer *commands) {
    uint32_t last = paths->kept[paths->kept_count - 1];
    size_t count = 0;
    for (uint32_t step = last; step != 0; step = paths->steps[step].before)
        count++;
    struct command *added = (struct command *)buffer_reserve(commands, count * sizeof *added);
    if (!added)
        return &paths->steps[last];
    commands->length += count * sizeof *added;
    for (const struct path_step *step = &paths->steps[last]; count-- > 0;
         step = &paths->steps[step->before]) {
        added[count] = (struct command){
            .insert_length = step->start - end_of_copy(paths, step->before),
            .copy_length = step->end - step->start,
            .distance_code = step->distance_code,
            .word_length = step->word_length,
        };
        command_choose_symbol(&added[count]);
    }
    return &paths->steps[last];
}
