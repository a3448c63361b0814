#include "codec/brotli/encode/parse.h"

enum {
    /* A meta-block up to this long has few symbols that occur twice. */
    SHORT_DRAFT_MAX = 768,
    /* Prices are first learned after this many steps. */
    FIRST_STEPS = 64,
    /* More than the searches at one place can add. */
    STEPS_SPARE = 256,
    /* Of a long match only the ends are entered: the rest is in the tables already. */
    ENTERED_HEAD = 8,
    ENTERED_TAIL = 8,
    /* After this many places without a match, the search only glimpses, in leaps that grow. */
    MISSES_BEFORE_LEAPS = 48,
    MISSES_PER_LEAP = 32,
    /* Odd, like every leap, so that sooner or later it lands on what was entered sparsely. */
    LEAP_MAX = 15,
    LANDMARK_PAUSE_MIN = 128,
    LANDMARK_PAUSE_MAX = 4096,
    /* Looking for words spends a credit, and finding one earns this many. */
    WORD_CREDIT_FIRST = 256,
    WORD_REWARD = 16,
    CUSTOM_WORD_OVERLAP = 12,
};

/* Where the search stands, and how it has fared. */
struct cursor {
    uint32_t at;
    uint32_t misses;
    uint32_t next_landmark;
    uint32_t landmark_pause;
    uint32_t word_credit;
    uint32_t next_word;
};

void parser_init(struct parser *parser) {
    prices_guess_short(&parser->short_prices);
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

static bool has_custom_words(const struct search *search) {
    return search->index && search->index->dictionary->custom_lexicons;
}

/* Someone chose these words for this text, so they are also looked for under the end of a match. */
static void look_for_custom_words(const struct search *search, struct cursor *cursor) {
    uint32_t at = (uint32_t)size_max(cursor->next_word, cursor->at - CUSTOM_WORD_OVERLAP);
    for (at = (uint32_t)size_max(at, search->paths->steps[0].end); at <= cursor->at; at++)
        search_words(search, at);
    cursor->next_word = at;
}

static void look_for_built_in_words(const struct search *search, struct cursor *cursor) {
    if (cursor->word_credit == 0 && cursor->at % 16 != 0)
        return;
    cursor->word_credit -= cursor->word_credit > 0;
    if (search_words(search, cursor->at))
        cursor->word_credit += WORD_REWARD;
}

static void search_here(const struct search *search, struct cursor *cursor) {
    bool uncovered = paths_longest(search->paths)->end <= cursor->at;
    if (uncovered)
        search_recent(search, cursor->at);
    uint32_t longest = search_keys(search, cursor->at);
    if (has_custom_words(search))
        look_for_custom_words(search, cursor);
    else if (search->index && uncovered && longest < (search->thorough ? 9 : 4))
        look_for_built_in_words(search, cursor);
    if (cursor->at >= cursor->next_landmark)
        look_for_landmarks(search, cursor);
}

/* Passes over text in which nothing matches, up to where the next landmark is due. */
static void leap(const struct search *search, struct cursor *cursor) {
    uint32_t end = (uint32_t)size_min(search->lookback->end, cursor->next_landmark);
    do {
        cursor->at += (uint32_t)size_min(cursor->misses++ / MISSES_PER_LEAP, LEAP_MAX) | 1;
        lookback_enter_sparsely(search->lookback, cursor->at);
    } while (cursor->at < end && !search_glimpse(search, cursor->at));
}

/* Within a match, the one place worth searching is where the short key takes in the byte at which
 * the match failed. What is found there goes further, and is followed backwards. */
static void move_on(const struct search *search, struct cursor *cursor) {
    uint32_t end = paths_longest(search->paths)->end;
    uint32_t at = cursor->at;
    if (end <= at) {
        bool patient = cursor->misses < MISSES_BEFORE_LEAPS || has_custom_words(search);
        if (patient) {
            cursor->misses++;
            cursor->at++;
        } else {
            leap(search, cursor);
        }
        return;
    }
    cursor->misses = 0;
    cursor->at = end - at >= SHORT_KEY_LENGTH ? end - (SHORT_KEY_LENGTH - 1) : end;
    if (end - at > ENTERED_HEAD + ENTERED_TAIL) {
        lookback_enter(search->lookback, at + ENTERED_HEAD);
        lookback_skip(search->lookback, end - ENTERED_TAIL);
    }
}

static const struct prices *prices_for(struct parser *parser, const struct draft *draft) {
    size_t count = draft_command_count(draft);
    if (draft->length <= SHORT_DRAFT_MAX || count == 0)
        return &parser->short_prices;
    prices_learn(&parser->learned_prices, draft_commands(draft), count);
    return &parser->learned_prices;
}

void parse_piece(struct parser *parser, struct search *search, uint32_t count,
                 struct draft *draft) {
    struct paths *paths = &parser->paths;
    search->paths = paths;
    search->thorough = count <= 2048;
    const uint8_t *text = search->lookback->text;
    uint32_t end = search->lookback->end;
    uint32_t at = end - count;
    uint32_t extended = extend_last_copy(search, at, draft);
    at += extended;
    if (extended > ENTERED_TAIL)
        lookback_skip(search->lookback, at - ENTERED_TAIL);
    uint32_t literals_start = at - draft->trailing_literals;
    size_t known = draft_command_count(draft);
    draft->length += count;
    draft->literal_count += end - at;

    struct cursor cursor = {at, 0, at, LANDMARK_PAUSE_MIN, WORD_CREDIT_FIRST, at};
    while (cursor.at + 2 <= end && !draft->commands.failed) {
        uint32_t steps = (uint32_t)size_min(PATH_STEPS_MAX - STEPS_SPARE,
                                            FIRST_STEPS + 4 * draft_command_count(draft));
        if (draft->length <= SHORT_DRAFT_MAX)
            steps = PATH_STEPS_MAX - STEPS_SPARE;
        paths->prices = prices_for(parser, draft);
        paths->literal_price =
            prices_of_literals(draft_commands(draft), draft_command_count(draft),
                               text + literals_start, (struct bytes){text + at, end - at});
        paths_start(paths, literals_start, at, draft->recent);
        while (cursor.at + 2 <= end && paths->step_count < steps) {
            search_here(search, &cursor);
            move_on(search, &cursor);
        }
        const struct path_step *last = paths_settle(paths, &draft->commands);
        draft->recent = last->recent;
        if (last != paths->steps)
            literals_start = at = last->end;
        cursor.at = (uint32_t)size_max(cursor.at, at);
    }
    for (size_t i = known; i < draft_command_count(draft); i++)
        draft->literal_count -= draft_commands(draft)[i].copy_length;
    draft->trailing_literals = end - literals_start;
    lookback_enter_landmarks(search->lookback, end);
}
