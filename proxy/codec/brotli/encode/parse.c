#include "codec/brotli/encode/parse.h"

enum {
    /* A meta-block up to this long has few symbols that occur twice. */
    SHORT_DRAFT_MAX = 2048,
    /* Prices are first learned after this many steps. */
    FIRST_STEPS = 512,
    /* More than the searches at one place can add. */
    STEPS_SPARE = 256,
    /* Of a long match only the ends are entered: the rest is in the tables already. */
    ENTERED_HEAD = 16,
    ENTERED_TAIL = 16,
    /* After this many places without a match, the search leaps a byte further each time. */
    MISSES_PER_LEAP = 32,
    LEAP_MAX = 31,
    LANDMARK_PAUSE_MIN = 128,
    LANDMARK_PAUSE_MAX = 4096,
    /* Looking for words spends a credit, and finding one earns this many. */
    WORD_CREDIT_FIRST = 256,
    WORD_REWARD = 32,
};

/* Where the search stands, and how it has fared. */
struct cursor {
    uint32_t at;
    uint32_t misses;
    uint32_t next_landmark;
    uint32_t landmark_pause;
    uint32_t word_credit;
};

void parser_init(struct parser *parser) {
    prices_guess_short(&parser->short_prices);
    prices_learn(&parser->first_prices, NULL, 0);
}

/* Lengthens the last command over the new text, and returns by how much. */
static uint32_t extend_last_copy(const struct search *search, uint32_t at, struct draft *draft) {
    size_t count = draft_command_count(draft);
    if (count == 0 || draft->trailing_literals > 0)
        return 0;
    struct command *last = &draft_commands(draft)[count - 1];
    if (last->word_length > 0)
        return 0;
    uint32_t more = search_onward(search, at - last->copy_length, draft->recent.at[0], at);
    last->copy_length += more;
    command_choose_symbol(last);
    return more;
}

static void look_for_landmarks(const struct search *search, struct cursor *cursor) {
    bool found = search_landmarks(search, cursor->at);
    size_t pause = found ? LANDMARK_PAUSE_MIN : 2 * cursor->landmark_pause;
    cursor->landmark_pause = (uint32_t)size_min(pause, LANDMARK_PAUSE_MAX);
    cursor->next_landmark = cursor->at + cursor->landmark_pause;
}

/* A dictionary's own words are always looked for: someone chose them for this text. */
static void look_for_words(const struct search *search, struct cursor *cursor, uint32_t longest) {
    if (!search->index)
        return;
    if (search->index->dictionary->custom_lexicons) {
        search_words(search, cursor->at);
    } else if (longest < 6 && (cursor->word_credit > 0 || cursor->at % 16 == 0)) {
        cursor->word_credit -= cursor->word_credit > 0;
        uint32_t steps = search->paths->step_count;
        search_words(search, cursor->at);
        if (search->paths->step_count > steps)
            cursor->word_credit += WORD_REWARD;
    }
}

static void search_here(const struct search *search, struct cursor *cursor) {
    bool uncovered = paths_longest(search->paths)->end <= cursor->at;
    history_enter(search->history, cursor->at);
    if (uncovered)
        search_recent(search, cursor->at);
    uint32_t longest = search_keys(search, cursor->at);
    if (uncovered)
        look_for_words(search, cursor, longest);
    if (cursor->at >= cursor->next_landmark)
        look_for_landmarks(search, cursor);
}

/* Within a match, the one place worth searching is where the short key takes in the byte at which
 * the match failed. What is found there goes further, and is followed backwards. */
static void move_on(const struct search *search, struct cursor *cursor) {
    uint32_t end = paths_longest(search->paths)->end;
    uint32_t at = cursor->at;
    if (end <= at) {
        uint32_t leap = (uint32_t)size_min(cursor->misses++ / MISSES_PER_LEAP, LEAP_MAX);
        cursor->at += 1 + leap;
        if (leap > 1) {
            history_enter(search->history, at + 1);
            history_skip(search->history, (uint32_t)size_min(cursor->at, search->history->end));
        }
        return;
    }
    cursor->misses = 0;
    cursor->at = end - at >= SHORT_KEY_LENGTH ? end - (SHORT_KEY_LENGTH - 1) : 0 ? at + 1 : end;
    if (end - at > ENTERED_HEAD + ENTERED_TAIL) {
        history_enter(search->history, at + ENTERED_HEAD);
        history_skip(search->history, end - ENTERED_TAIL);
    }
}

static const struct prices *prices_for(struct parser *parser, const struct draft *draft) {
    size_t count = draft_command_count(draft);
    if (draft->length <= SHORT_DRAFT_MAX)
        return &parser->short_prices;
    if (count == 0)
        return &parser->first_prices;
    prices_learn(&parser->learned_prices, draft_commands(draft), count);
    return &parser->learned_prices;
}

void parse(struct parser *parser, const struct search *search, uint32_t count,
           struct draft *draft) {
    struct paths *paths = &parser->paths;
    uint32_t end = search->history->end;
    uint32_t at = end - count;
    uint32_t extended = extend_last_copy(search, at, draft);
    at += extended;
    if (extended > ENTERED_TAIL)
        history_skip(search->history, at - ENTERED_TAIL);
    uint32_t literals_start = at - draft->trailing_literals;
    size_t known = draft_command_count(draft);
    draft->length += count;
    draft->literal_count += end - at;
    paths->first = at;
    prices_sum_literals((struct bytes){search->history->text + at, end - at}, paths->literal_sums);

    struct cursor cursor = {at, 0, at, LANDMARK_PAUSE_MIN, WORD_CREDIT_FIRST};
    while (cursor.at + 2 <= end && !draft->commands.failed) {
        uint32_t steps = draft->commands.length > 0 ? PATH_STEPS_MAX - STEPS_SPARE : FIRST_STEPS;
        paths->prices = prices_for(parser, draft);
        paths_start(paths, literals_start, at, draft->recent);
        while (cursor.at + 2 <= end && paths->step_count < steps) {
            search_here(search, &cursor);
            move_on(search, &cursor);
        }
        const struct path_step *last = paths_settle(paths, 0, &draft->commands);
        draft->recent = last->recent;
        if (last != paths->steps)
            literals_start = at = last->end;
        cursor.at = (uint32_t)size_max(cursor.at, at);
    }
    for (size_t i = known; i < draft_command_count(draft); i++)
        draft->literal_count -= draft_commands(draft)[i].copy_length;
    draft->trailing_literals = end - literals_start;
    history_enter_landmarks(search->history, end);
}
