#include "codec/brotli/encode/parse.h"

enum {
    /* A meta-block up to this long has few symbols that occur twice. */
    SHORT_DRAFT_MAX = 1024,
    /* A piece up to this long can afford a thorough search. */
    THOROUGH_PIECE_MAX = 1024,
    /* Prices are learned anew after this many steps, and this many more for each known command. */
    FIRST_STEPS = 128,
    STEPS_PER_COMMAND = 4,
    /* More than the searches at one place can add. */
    STEPS_SPARE = 256,
    /* Of a long match only the ends are entered: the rest is in the tables already. */
    ENTERED_HEAD = 8,
    ENTERED_TAIL = 8,
    /* After this many places without a match, the search only glimpses, in leaps that grow. */
    MISSES_BEFORE_LEAPS = 96,
    MISSES_PER_LEAP = 96,
    /* A leap is one more than a multiple of this, so that sooner or later it lands on what was
     * entered sparsely, and on every field of an array of numbers. */
    LEAP_UNIT = 6,
    LEAP_UNITS_MAX = 3,
    MISSES_BEFORE_RECORDS = 40,
    /* The bytes between two searches for landmarks. It doubles while none is found. */
    LANDMARK_PAUSE_MIN = 128,
    LANDMARK_PAUSE_MAX = 4096,
    /* Looking for a built-in word spends a credit, and finding one earns some. Without any, only
     * a few places are tried. */
    WORD_CREDIT_FIRST = 128,
    WORD_REWARD = 16,
    WORD_SPACING_WITHOUT_CREDIT = 16,
    /* In a thorough search, a built-in word may also beat a match that is shorter than this. */
    WORD_RIVAL_LENGTH = 6,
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
    return search->index && search->index->dictionary->custom;
}

/* Someone chose these words for this text, so they are also looked for under the end of a match. */
static void look_for_custom_words(const struct search *search, struct cursor *cursor) {
    uint32_t at = (uint32_t)size_max(cursor->next_word, cursor->at - CUSTOM_WORD_OVERLAP);
    for (at = (uint32_t)size_max(at, search->paths->steps[0].end); at <= cursor->at; at++)
        search_words(search, at);
    cursor->next_word = at;
}

static bool is_lower(uint8_t byte) {
    return byte >= 'a' && byte <= 'z';
}

static bool is_within_a_word(const uint8_t *text) {
    return is_lower(text[-2]) && is_lower(text[-1]) && is_lower(text[0]);
}

static void look_for_built_in_words(const struct search *search, struct cursor *cursor) {
    if (is_within_a_word(search->lookback->text + cursor->at))
        return;
    if (cursor->word_credit == 0 && cursor->at % WORD_SPACING_WITHOUT_CREDIT != 0)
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
    else if (search->index && uncovered &&
             longest < (search->thorough ? WORD_RIVAL_LENGTH : SHORT_KEY_LENGTH))
        look_for_built_in_words(search, cursor);
    bool landmark_due = cursor->at >= cursor->next_landmark;
    if (cursor->misses == MISSES_BEFORE_RECORDS ||
        (cursor->misses > MISSES_BEFORE_LEAPS && landmark_due))
        search_records(search, cursor->at);
    if (landmark_due)
        look_for_landmarks(search, cursor);
}

/* Passes over text in which nothing matches, up to where the next landmark is due. */
static void leap(const struct search *search, struct cursor *cursor) {
    uint32_t end = (uint32_t)size_min(search->lookback->end, cursor->next_landmark);
    do {
        cursor->at +=
            1 + LEAP_UNIT * (uint32_t)size_min(cursor->misses++ / MISSES_PER_LEAP, LEAP_UNITS_MAX);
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

/* Starts the paths at `at`, with the best prices known. Returns how many steps they hold for. */
static uint32_t start_paths(struct parser *parser, const struct lookback *lookback, uint32_t at,
                            const struct draft *draft) {
    struct paths *paths = &parser->paths;
    const struct command *commands = draft_commands(draft);
    size_t count = draft_command_count(draft);
    bool is_short = draft->length <= SHORT_DRAFT_MAX;
    paths->prices = &parser->short_prices;
    if (!is_short && count > 0) {
        prices_learn(&parser->learned_prices, commands, count);
        paths->prices = &parser->learned_prices;
    }
    uint32_t literals_start = lookback->end - draft->trailing_literals;
    paths->literal_price =
        prices_of_literals(commands, count, lookback->text + literals_start,
                           (struct bytes){lookback->text + at, lookback->end - at});
    paths_start(paths, literals_start, at, draft->recent);
    size_t steps = is_short ? PATH_STEPS_MAX : FIRST_STEPS + STEPS_PER_COMMAND * count;
    return (uint32_t)size_min(steps, PATH_STEPS_MAX - STEPS_SPARE);
}

/* Adds the best path's commands to the draft, whose text ends at `end`. */
static void settle(const struct paths *paths, uint32_t end, struct draft *draft) {
    size_t known = draft_command_count(draft);
    const struct path_step *last = paths_settle(paths, &draft->commands);
    for (size_t i = known; i < draft_command_count(draft); i++) {
        draft->literal_count -= draft_commands(draft)[i].copy_length;
        draft->trailing_literals = end - last->end;
    }
    draft->recent = last->recent;
}

void parse_piece(struct parser *parser, struct search *search, uint32_t count,
                 struct draft *draft) {
    struct paths *paths = search->paths = &parser->paths;
    search->thorough = count <= THOROUGH_PIECE_MAX;
    uint32_t end = search->lookback->end;
    uint32_t extended = extend_last_copy(search, end - count, draft);
    uint32_t at = end - count + extended;
    if (extended > ENTERED_TAIL)
        lookback_skip(search->lookback, at - ENTERED_TAIL);
    draft->length += count;
    draft->literal_count += end - at;
    draft->trailing_literals += end - at;

    struct cursor cursor = {.at = at,
                            .next_landmark = at,
                            .landmark_pause = LANDMARK_PAUSE_MIN,
                            .word_credit = WORD_CREDIT_FIRST};
    while (cursor.at + COPY_LENGTH_MIN <= end && !draft->commands.failed) {
        uint32_t steps = start_paths(parser, search->lookback, at, draft);
        while (cursor.at + COPY_LENGTH_MIN <= end && paths->step_count < steps) {
            search_here(search, &cursor);
            move_on(search, &cursor);
        }
        settle(paths, end, draft);
        at = paths_longest(paths)->end;
        cursor.at = (uint32_t)size_max(cursor.at, at);
    }
    lookback_enter_landmarks(search->lookback, end);
}
