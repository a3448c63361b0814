#include "codec/brotli/encode/encoder.h"

#include "codec/brotli/encode/meta_block.h"
#include "codec/brotli/encode/parse.h"

#include <stdlib.h>

enum {
    /* The one size that a stream's header gives in a single bit (RFC 7932 9.1). */
    CHEAPEST_WINDOW_BITS = 16,
    /* Even with a small window, a draft may hold this much text. */
    DRAFT_LENGTH_ALWAYS_ALLOWED = 1 << 20,
    KEPT_AT_REST = 2048,
    /* The stream's header, a meta-block's, a flush or an end, and the writer's slack. */
    FRAMING_BYTES_MAX = 2 + META_BLOCK_HEAD_MAX + 2 + BIT_WRITER_SLACK,
};

struct brotli_scratch {
    struct lookback_room room;
    struct parser parser;
    struct meta_block_plan plan;
};

/* What the decoder knows between two meta-blocks, apart from the text. */
struct stream_state {
    bool has_header;
    struct recent_distances recent;
    /* Written, but short of a byte. */
    uint8_t pending;
    uint8_t pending_bits;
};

struct brotli_encoder {
    const struct brotli_index *index;
    struct brotli_scratch *scratch;
    struct pool *pool;
    unsigned window_bits;
    struct lookback lookback;
    struct draft draft;
    struct stream_state state;
    struct lookback_mark marked_lookback;
    struct stream_state marked_state;
};

struct brotli_scratch *brotli_scratch_new(void) {
    struct brotli_scratch *scratch = malloc(sizeof *scratch);
    if (scratch)
        parser_init(&scratch->parser);
    return scratch;
}

void brotli_scratch_free(struct brotli_scratch *scratch) {
    free(scratch);
}

struct brotli_encoder *brotli_encoder_new(const struct brotli_index *index,
                                          struct brotli_scratch *scratch, struct pool *pool,
                                          unsigned window_bits) {
    struct brotli_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    *encoder = (struct brotli_encoder){
        .index = index, .scratch = scratch, .pool = pool, .window_bits = window_bits};
    brotli_encoder_reset(encoder);
    return encoder;
}

void brotli_encoder_free(struct brotli_encoder *encoder) {
    if (encoder)
        brotli_encoder_reset(encoder);
    free(encoder);
}

static bool has_large_window(const struct brotli_encoder *encoder) {
    return encoder->window_bits > BROTLI_WINDOW_BITS_MAX;
}

static void start_draft(struct brotli_encoder *encoder) {
    buffer_release(&encoder->draft.commands);
    encoder->draft = (struct draft){.recent = encoder->state.recent};
}

/* Makes room for `count` bytes and any framing, and takes up the pending bits. */
static bool open_writer(struct bit_writer *writer, const struct stream_state *state, size_t count,
                        struct buffer *out) {
    *writer = (struct bit_writer){buffer_reserve(out, count + FRAMING_BYTES_MAX), state->pending,
                                  state->pending_bits};
    return writer->next != NULL;
}

static void close_writer(const struct bit_writer *writer, struct stream_state *state,
                         struct buffer *out) {
    out->length = (size_t)(writer->next - out->data);
    state->pending = (uint8_t)writer->pending;
    state->pending_bits = (uint8_t)writer->pending_bits;
}

/* RFC 7932 9.1 and RFC 9841 6. */
static bool write_stream_header(struct stream_state *state, unsigned bits, struct buffer *out) {
    struct bit_writer writer;
    if (!open_writer(&writer, state, 0, out))
        return false;
    if (bits > BROTLI_WINDOW_BITS_MAX)
        bits_write(&writer, bits << 8 | BROTLI_LARGE_WINDOW_MARK, 14);
    else if (bits > 17)
        bits_write(&writer, (bits - 17) << 1 | 1, 4);
    else if (bits == CHEAPEST_WINDOW_BITS)
        bits_write(&writer, 0, 1);
    else
        bits_write(&writer, (bits == 17 ? 0 : bits - 8) << 4 | 1, 7);
    close_writer(&writer, state, out);
    state->has_header = true;
    return true;
}

static void write_ending(struct bit_writer *writer, enum brotli_step step) {
    if (step == BROTLI_STEP_FINISH)
        bits_write(writer, 3, 2); /* ISLAST, ISLASTEMPTY */
    else if (step == BROTLI_STEP_FLUSH && writer->pending_bits > 0)
        bits_write(writer, 6, 6); /* metadata of no length, which is padded to a byte */
    if (step != BROTLI_STEP_CONTINUE)
        bits_align(writer);
}

/* The copy of a meta-block's last command is never made if its literals fill the meta-block, so
 * any length will do. That of an earlier command with as many literals needs no new symbol. */
static void add_trailing_literals(struct draft *draft) {
    uint32_t insert_code = insert_code_for(draft->trailing_literals);
    struct command last = {.insert_length = draft->trailing_literals,
                           .symbol = (uint16_t)command_symbol_for(insert_code, 0, true)};
    size_t count = draft_command_count(draft);
    uint32_t fewest_extra_bits = 6;
    for (size_t i = count - size_min(count, 32); i < count; i++) {
        uint16_t symbol = draft_commands(draft)[i].symbol;
        uint32_t extra_bits = brotli_copy_ranges[brotli_copy_code_of(symbol)].extra_bits;
        if (brotli_insert_code_of(symbol) == insert_code && extra_bits < fewest_extra_bits) {
            fewest_extra_bits = extra_bits;
            last.symbol = symbol;
        }
    }
    buffer_append(&draft->commands, (struct bytes){(const uint8_t *)&last, sizeof last});
}

/* False if an uncompressed meta-block would be no longer. Nothing is then written. */
static bool write_compressed(struct bit_writer *writer, struct meta_block_plan *plan,
                             const struct meta_block *block, enum brotli_step step) {
    struct bit_writer trial = *writer;
    meta_block_write(&trial, plan, block);
    if (block->last)
        bits_align(&trial);
    else
        write_ending(&trial, step);
    size_t head_bits = writer->pending_bits + meta_block_plain_head_bits(block->text.length);
    if ((size_t)(trial.next - writer->next) >=
        (head_bits + 7) / 8 + block->text.length + block->last)
        return false;
    *writer = trial;
    return true;
}

/* Writes the draft, which may be empty, and then what `step` asks for. */
static bool write_draft(struct brotli_encoder *encoder, enum brotli_step step, struct buffer *out) {
    const struct lookback *lookback = &encoder->lookback;
    struct draft *draft = &encoder->draft;
    if (draft->trailing_literals > 0)
        add_trailing_literals(draft);
    if (draft->commands.failed)
        return false;
    const struct meta_block block = {
        .text = {draft->length > 0 ? lookback->text + lookback->end - draft->length : NULL,
                 draft->length},
        .commands = draft_commands(draft),
        .command_count = draft_command_count(draft),
        .large_window = has_large_window(encoder),
        .words_by_context = encoder->index && encoder->index->dictionary->by_context,
        .last = step == BROTLI_STEP_FINISH,
    };
    struct meta_block_plan *plan = &encoder->scratch->plan;
    size_t most = draft->length > 0 ? meta_block_plan(plan, &block) : 0;
    struct bit_writer writer;
    if (!open_writer(&writer, &encoder->state, most, out))
        return false;
    if (most > 0 && write_compressed(&writer, plan, &block, step)) {
        encoder->state.recent = draft->recent;
    } else {
        if (!open_writer(&writer, &encoder->state, draft->length, out))
            return false;
        if (draft->length > 0)
            meta_block_write_plain(&writer, block.text);
        write_ending(&writer, step);
    }
    close_writer(&writer, &encoder->state, out);
    start_draft(encoder);
    return true;
}

/* `expected` is how many bytes are known to come, the piece included. */
static bool add_to_draft(struct brotli_encoder *encoder, struct bytes piece, size_t expected) {
    uint32_t window = (uint32_t)brotli_window_size(encoder->window_bits);
    if (!lookback_reserve(&encoder->lookback, encoder->pool, piece.length, expected,
                          encoder->draft.length, window))
        return false;
    lookback_append(&encoder->lookback, piece);
    struct search search = {
        .lookback = &encoder->lookback,
        .index = encoder->index,
        .window = window,
        .distance_limit = distance_limit(POSTFIX_BITS_MAX, has_large_window(encoder)),
    };
    parse_piece(&encoder->scratch->parser, &search, (uint32_t)piece.length, &encoder->draft);
    return !encoder->draft.commands.failed;
}

/* Whether one more piece could take the draft past a bound. */
static bool draft_is_full(const struct brotli_encoder *encoder) {
    const struct draft *draft = &encoder->draft;
    size_t longest =
        size_min(size_max((size_t)2 << encoder->window_bits, DRAFT_LENGTH_ALWAYS_ALLOWED),
                 BROTLI_META_BLOCK_MAX);
    return draft->length + PARSE_PIECE_MAX > longest ||
           draft->literal_count + PARSE_PIECE_MAX > META_BLOCK_LITERALS_MAX ||
           draft_command_count(draft) + PARSE_PIECE_MAX / 2 >= META_BLOCK_COMMANDS_MAX;
}

static bool encode(struct brotli_encoder *encoder, struct bytes text, enum brotli_step step,
                   struct buffer *out) {
    while (text.length > 0) {
        if (draft_is_full(encoder) && !write_draft(encoder, BROTLI_STEP_CONTINUE, out))
            return false;
        size_t expected = text.length;
        if (!add_to_draft(encoder, bytes_take(&text, PARSE_PIECE_MAX), expected))
            return false;
    }
    return step == BROTLI_STEP_CONTINUE || write_draft(encoder, step, out);
}

/* While a window is not full, its size makes no difference to any distance. */
static unsigned window_bits_for_whole(const struct brotli_encoder *encoder, size_t length) {
    bool needless = encoder->window_bits > CHEAPEST_WINDOW_BITS && !has_large_window(encoder) &&
                    length <= brotli_window_size(CHEAPEST_WINDOW_BITS);
    return needless ? CHEAPEST_WINDOW_BITS : encoder->window_bits;
}

bool brotli_encode(struct brotli_encoder *encoder, struct bytes piece, enum brotli_step step,
                   struct buffer *out) {
    bool starts = !encoder->state.has_header;
    bool whole = starts && step == BROTLI_STEP_FINISH && piece.length <= LOOKBACK_ROOM_TEXT_MAX;
    unsigned bits = whole ? window_bits_for_whole(encoder, piece.length) : encoder->window_bits;
    if (starts && !write_stream_header(&encoder->state, bits, out))
        return false;
    if (whole)
        encoder->lookback = lookback_in(&encoder->scratch->room);
    bool done = encode(encoder, piece, step, out);
    if (whole || (done && step == BROTLI_STEP_FINISH))
        brotli_encoder_reset(encoder);
    return done;
}

void brotli_encoder_mark(struct brotli_encoder *encoder) {
    encoder->marked_lookback = lookback_mark(&encoder->lookback);
    encoder->marked_state = encoder->state;
}

void brotli_encoder_undo(struct brotli_encoder *encoder) {
    lookback_return(&encoder->lookback, encoder->pool, encoder->marked_lookback);
    encoder->state = encoder->marked_state;
    start_draft(encoder);
}

void brotli_encoder_reset(struct brotli_encoder *encoder) {
    lookback_release(&encoder->lookback, encoder->pool);
    encoder->state = (struct stream_state){0};
    for (size_t age = 0; age < COUNT_OF(brotli_first_distances); age++)
        encoder->state.recent.at[age] = brotli_first_distances[age];
    start_draft(encoder);
    brotli_encoder_mark(encoder);
}

void brotli_encoder_rest(struct brotli_encoder *encoder) {
    if (encoder->draft.length == 0)
        lookback_shrink(&encoder->lookback, encoder->pool, KEPT_AT_REST);
}
