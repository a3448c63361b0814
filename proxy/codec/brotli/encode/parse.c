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
    /* Of a long match only the ends are entered in full. */
    ENTERED_HEAD = 8,
    ENTERED_TAIL = 8,
    ENTERED_SPARSELY_MAX = 256,
    /* No key is tried where a recent distance gives this much. */
    RESUMED_LENGTH_MIN = 3,
    /* A miss is a place without a match, and a match makes up for as many as it gains bits. After
     * this many, the search only glimpses, in leaps that grow. */
    MISSES_BEFORE_LEAPS = 64,
    MISSES_PER_LEAP = 32,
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
    uint32_t next_recent;
};

void parser_init(struct parser *parser) {
    prices_guess_short(&parser->short_prices);
}

static uint32_t covered_end(const struct search *search) {
    return paths_longest(search->paths)->end;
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
    uint32_t start = search_landmarks(search, cursor->at);
    bool found = start != SEARCH_NOWHERE;
    size_t pause = found ? LANDMARK_PAUSE_MIN : 2 * cursor->landmark_pause;
    cursor->landmark_pause = (uint32_t)size_min(pause, LANDMARK_PAUSE_MAX);
    bool is_ahead = found && start > cursor->at;
    cursor->next_landmark = is_ahead ? start : cursor->at + cursor->landmark_pause;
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

/* Nearly all the built-in words are UTF-8 text, and most binary data is told from that at once. */
static bool starts_as_text(const uint8_t *text) {
    if (text[0] >= 0xc0)
        return (text[1] & 0xc0) == 0x80;
    return text[0] >= '\t' && text[1] >= '\t' && text[0] < 0x80;
}

static void look_for_built_in_words(const struct search *search, struct cursor *cursor) {
    const uint8_t *text = search->lookback->text + cursor->at;
    if (!starts_as_text(text) || is_within_a_word(text))
        return;
    if (cursor->word_credit == 0 && cursor->at % WORD_SPACING_WITHOUT_CREDIT != 0)
        return;
    cursor->word_credit -= cursor->word_credit > 0;
    if (search_words(search, cursor->at))
        cursor->word_credit += WORD_REWARD;
}

/* Tries the recent distances at the first byte that no match covers. A match there is followed back
 * over those that do. */
static void look_at_recent_distances(const struct search *search, struct cursor *cursor) {
    uint32_t at = (uint32_t)size_max(covered_end(search), cursor->at);
    if (at >= cursor->next_recent && at + COPY_LENGTH_MIN <= search->lookback->end)
        search_recent(search, at);
    cursor->next_recent = at + 1;
}

static void look_for_keys_and_words(const struct search *search, struct cursor *cursor,
                                    bool uncovered) {
    uint32_t longest = search_keys(search, cursor->at);
    if (has_custom_words(search))
        look_for_custom_words(search, cursor);
    else if (search->index && uncovered &&
             longest < (search->thorough ? WORD_RIVAL_LENGTH : SHORT_KEY_LENGTH))
        look_for_built_in_words(search, cursor);
}

static void search_here(const struct search *search, struct cursor *cursor) {
    bool uncovered = covered_end(search) <= cursor->at;
    look_at_recent_distances(search, cursor);
    /* What would beat a recent distance here is still found from the end of its match. */
    bool resumed = uncovered && covered_end(search) >= cursor->at + RESUMED_LENGTH_MIN;
    if (!resumed || search->thorough || has_custom_words(search))
        look_for_keys_and_words(search, cursor, uncovered);
    bool landmark_due = cursor->at >= cursor->next_landmark;
    if (cursor->misses == MISSES_BEFORE_RECORDS ||
        (cursor->misses > MISSES_BEFORE_LEAPS && landmark_due))
        search_records(search, cursor->at);
    if (landmark_due && covered_end(search) < search->lookback->end)
        look_for_landmarks(search, cursor);
}

/* Passes over text in which nothing matches, up to where the next landmark is due. It never passes
 * a copy at the last distance, which may be the first of a series. */
static void leap(const struct search *search, struct cursor *cursor) {
    uint32_t end = (uint32_t)size_min(search->lookback->end, cursor->next_landmark);
    do {
        uint32_t repeat = search_next_repeat(search, cursor->at + 1);
        uint32_t units = 1 + (cursor->misses - MISSES_BEFORE_LEAPS) / MISSES_PER_LEAP;
        cursor->misses += units < LEAP_UNITS_MAX;
        cursor->at += 1 + LEAP_UNIT * units;
        if (repeat <= cursor->at)
            end = cursor->at = repeat;
        lookback_enter_sparsely(search->lookback, cursor->at);
    } while (cursor->at < end && !search_glimpse(search, cursor->at));
}

/* The middle of a long match is in the tables already, at its source. That is little use if the
 * source is in the dictionary, where distances cost more, or is soon to leave the window. */
static void enter_long_match(const struct search *search, uint32_t at, uint32_t end) {
    struct lookback *lookback = search->lookback;
    lookback_enter(lookback, at + ENTERED_HEAD);
    if (paths_longest(search->paths)->recent.at[0] >
        size_min(search->window / 2, lookback->position))
        lookback_enter_sparsely(lookback, size_min(end - ENTERED_TAIL, at + ENTERED_SPARSELY_MAX));
    lookback_skip(lookback, end - ENTERED_TAIL);
}

/* Within a match, the one place worth searching is where the short key takes in the byte at which
 * the match failed. What is found there goes further, and is followed backwards. */
static void move_on(const struct search *search, struct cursor *cursor) {
    uint32_t end = covered_end(search);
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
    cursor->misses -=
        (uint32_t)size_min(cursor->misses, paths_last_gain(search->paths) / PRICE_OF_A_BIT);
    cursor->at = end - at >= SHORT_KEY_LENGTH ? end - (SHORT_KEY_LENGTH - 1) : end;
    if (end - at > ENTERED_HEAD + ENTERED_TAIL)
        enter_long_match(search, at, end);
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
