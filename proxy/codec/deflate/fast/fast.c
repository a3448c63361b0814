#include "codec/deflate/fast/fast.h"

#include <stdlib.h>

#include "codec/deflate/fast/noise.h"
#include "codec/deflate/fast/parse.h"

enum {
    /* With fewer bytes in matches, noise loses more to a Huffman code than they save. */
    NOISE_MATCHED_MIN = 24,
    /* A first message must shrink unaided for any history to begin, so even a tiny one gets an
     * index in which it hardly loses a match to a collision. */
    SCRATCH_INDEX_BITS_MIN = 9,
    /* Fetching a whole window costs about as much as the misses of this much text. */
    LONG_TURN_BYTES = 160,
    /* A first piece this long has had its chance to repeat itself. */
    HOPELESS_BYTES = 1024,
    /* After this many messages of noise in a row have saved less than their 32nd part, only every
     * eighth is tried, until one does better. */
    NOISE_PATIENCE = 16,
    NOISE_GAIN_DIVISOR = 32,
    NOISE_TRIAL_INTERVAL = 8,
};

static const struct forecast first_forecast = {.literal_bits = FIXED_LITERAL_BITS,
                                               .size_percent = 100};

/* Calls on one encoder with no other in between. */
struct turn {
    const struct fast_encoder *encoder; /* only ever compared */
    size_t bytes;
};

struct fast_shared {
    struct pool *pool;
    parse_function *parse;
    struct turn turn;
    struct codes fixed;
    struct block block;
    /* The index of a piece that has no history before it. */
    uint16_t entries[INDEX_ENTRIES(INDEX_BITS_MAX)];
    uint8_t text[PARSE_MARGIN + PARSE_OVERLAP + ENCODER_PIECE_MAX + PARSE_MARGIN];
};

struct fast_encoder {
    struct encoder encoder;
    struct fast_shared *shared;
    struct history history;
    struct forecast forecast; /* of no use without a history */
    uint8_t window_bits;
    uint8_t futile_noise; /* messages in a row, up to the next trial */
    bool takeover;
    bool within_message;
};

static struct fast_encoder *fast_of(struct encoder *encoder) {
    return (struct fast_encoder *)encoder;
}

/* A copy with margins spares the parser every check for the end of the piece. What follows it is
 * wiped, being the text of other connections. */
static const uint8_t *copy_with_margins(struct fast_shared *shared, const struct history *history,
                                        struct bytes piece) {
    uint8_t *text = shared->text + PARSE_MARGIN + PARSE_OVERLAP;
    memcpy(text - PARSE_OVERLAP, history_behind(history, PARSE_OVERLAP), PARSE_OVERLAP);
    memcpy(text, piece.data, piece.length);
    memset(text + piece.length, 0, PARSE_MARGIN);
    return text;
}

/* An empty history in shared memory. Its index is only as large as the piece needs, so that
 * wiping it is cheap; its ring is the margin of zeros before the text. */
static struct history scratch_history(struct fast_shared *shared, size_t length) {
    uint32_t bits = size_max(floor_log2((uint32_t)length) + 3, SCRATCH_INDEX_BITS_MIN);
    bits = size_min(bits, INDEX_BITS_MAX);
    memset(shared->entries, 0, index_size(bits));
    return (struct history){.ring = shared->text, .capacity = 1, .index = {shared->entries, bits}};
}

/* A worker serves its connections in turn, so a history is out of the cache when its turn begins.
 * The parser would wait for one miss after another; fetched in bulk, they overlap. */
static void warm_up(const struct fast_encoder *fast, size_t count) {
    struct turn *turn = &fast->shared->turn;
    bool begins = turn->encoder != fast;
    if (begins)
        *turn = (struct turn){.encoder = fast};
    if (turn->bytes >= LONG_TURN_BYTES)
        return;
    turn->bytes += count;
    if (turn->bytes >= LONG_TURN_BYTES)
        history_prefetch_all(&fast->history);
    else if (begins)
        history_prefetch_recent(&fast->history, !shrinks_well(fast->forecast));
}

static enum effort effort_for(struct forecast forecast, bool is_noise) {
    if (is_noise)
        return EFFORT_SKIM;
    return shrinks_well(forecast) ? EFFORT_BRISK : EFFORT_THOROUGH;
}

static void write_blocks(const struct fast_encoder *fast, struct bytes piece, bool is_noise,
                         struct forecast *forecast, struct bit_writer *writer) {
    struct fast_shared *shared = fast->shared;
    struct block *block = &shared->block;
    bool has_history = fast->history.length > 0;
    if (has_history && !is_noise)
        warm_up(fast, piece.length);
    struct parser parser = {
        .length = (uint32_t)piece.length,
        .history = has_history ? fast->history : scratch_history(shared, piece.length),
        .reach = has_history ? fast->history.capacity : 1U << fast->window_bits,
    };
    parser.text = copy_with_margins(shared, &parser.history, piece);
    for (uint32_t start = 0; start < parser.length; start += block->text.length) {
        parser.literal_bits = forecast->literal_bits;
        parser.effort = effort_for(*forecast, is_noise);
        shared->parse(&parser, start, block);
        if (is_noise && block->text.length - block->literal_count < NOISE_MATCHED_MIN)
            block_write_stored(block->text, writer);
        else
            block_write(block, &shared->fixed, forecast, writer);
    }
}

static bool make_room(struct fast_encoder *fast, size_t count) {
    return history_reserve(&fast->history, fast->shared->pool, count, fast->window_bits);
}

/* An empty history takes no memory until something has proved worth remembering. */
static bool remember(struct fast_encoder *fast, struct bytes piece, size_t written) {
    bool is_first = fast->history.length == 0;
    if (is_first && written > piece.length && piece.length >= HOPELESS_BYTES)
        return true;
    if (is_first && !make_room(fast, piece.length))
        return false;
    history_append(&fast->history, piece);
    if (is_first)
        history_reindex(&fast->history);
    return true;
}

static bool noise_gets_a_trial(struct fast_encoder *fast) {
    if (++fast->futile_noise == NOISE_PATIENCE + NOISE_TRIAL_INTERVAL)
        fast->futile_noise = NOISE_PATIENCE;
    return fast->futile_noise <= NOISE_PATIENCE;
}

static enum encode_result fast_encode(struct encoder *encoder, struct bytes piece, bool last,
                                      struct buffer *out) {
    struct fast_encoder *fast = fast_of(encoder);
    bool is_whole = last && !fast->within_message;
    bool is_noise = looks_like_noise(piece);
    if (is_whole && is_noise && !noise_gets_a_trial(fast))
        return ENCODE_NO_GAIN;
    bool has_history = fast->history.length > 0;
    uint8_t *start = buffer_reserve(out, block_bound(piece.length));
    if (!start || (has_history && !make_room(fast, piece.length)))
        return ENCODE_NO_MEMORY;

    struct bit_writer writer = {.next = start};
    struct forecast forecast = has_history ? fast->forecast : first_forecast;
    if (piece.length > 0)
        write_blocks(fast, piece, is_noise, &forecast, &writer);
    if (piece.length > 0 || last)
        block_write_empty(&writer, last);
    size_t written = (size_t)(writer.next - start);
    if (is_noise && written < piece.length - piece.length / NOISE_GAIN_DIVISOR)
        fast->futile_noise = 0;
    if (is_whole && written > piece.length)
        return ENCODE_NO_GAIN;

    if (last && !fast->takeover)
        history_release(&fast->history, fast->shared->pool);
    else if (piece.length > 0 && !remember(fast, piece, written))
        return ENCODE_NO_MEMORY;
    fast->forecast = forecast;
    fast->within_message = !last;
    out->length += written;
    return ENCODE_DONE;
}

static void fast_discard(struct encoder *encoder) {
    struct fast_encoder *fast = fast_of(encoder);
    history_release(&fast->history, fast->shared->pool);
    fast->within_message = false;
}

static void fast_rest(struct encoder *encoder) {
    struct fast_encoder *fast = fast_of(encoder);
    if (!fast->within_message)
        history_rest(&fast->history, fast->shared->pool);
}

static void fast_free(struct encoder *encoder) {
    fast_discard(encoder);
    free(encoder);
}

struct encoder *fast_encoder_new(struct fast_shared *shared, int window_bits, bool takeover) {
    static const struct encoder_methods methods = {
        .encode = fast_encode, .discard = fast_discard, .rest = fast_rest, .free = fast_free};
    struct fast_encoder *fast = malloc(sizeof *fast);
    if (!fast)
        return NULL;
    *fast = (struct fast_encoder){.encoder.methods = &methods,
                                  .shared = shared,
                                  .window_bits = (uint8_t)window_bits,
                                  .takeover = takeover};
    return &fast->encoder;
}

struct fast_shared *fast_shared_new(struct pool *pool, enum cpu_level cpu) {
    struct fast_shared *shared = calloc(1, sizeof *shared);
    if (!shared)
        return NULL;
    shared->pool = pool;
    shared->parse = parse_function_for(cpu);
    codes_make_fixed(&shared->fixed);
    return shared;
}

void fast_shared_free(struct fast_shared *shared) {
    free(shared);
}
