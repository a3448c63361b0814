/* Carries out the commands of a compressed meta-block (RFC 7932 9.3): each inserts literals, then
 * copies from the window, an LZ77 prefix or a lexicon. */
#pragma once

#include "codec/brotli/decode/codebook.h"
#include "codec/brotli/decode/ring.h"

/* What commands refer to. It outlasts a meta-block. */
struct past {
    const struct brotli_dictionary *dictionary;
    uint64_t window_size;
    uint64_t distances[4]; /* the last first */
    struct ring ring;
};

enum phase {
    PHASE_SYMBOL,
    PHASE_COPY_LENGTH,
    PHASE_LITERALS,
    PHASE_DISTANCE,
    PHASE_WORD,
    PHASE_PREFIX,
    PHASE_WINDOW,
};

/* How far a command has come. */
struct command {
    enum phase phase;
    unsigned symbol;
    uint32_t insert_left;
    uint32_t copy_left;
    uint32_t unclaimed; /* the bytes of the meta-block that come after those */
    uint64_t distance;
};

struct meta_block {
    struct command command;
    /* The codes for the current block types. */
    const uint16_t *command_code;
    const uint16_t *distance_codes[BROTLI_DISTANCE_CONTEXTS];
    const uint16_t *sole_literal_code; /* NULL if the context matters */
    const uint8_t *literal_map;
    enum brotli_context_mode context_mode;

    size_t prefix_left; /* from the copy's next byte to the end of the prefixes */
    size_t word_length;
    struct codebook book;
    uint8_t word[BROTLI_TRANSFORMED_MAX];
};

/* Makes ready for a meta-block of `length` bytes, whose codebook has been read. */
void brotli_commands_begin(struct meta_block *block, uint32_t length);

/* Writes at most `room` bytes to the ring, which has memory and room for them. Done when the
 * meta-block is. STEP_NEEDS_ROOM with room to spare means that the ring must be opened anew. */
enum step brotli_commands_run(struct meta_block *block, struct past *past, struct bit_reader *bits,
                              size_t room);
