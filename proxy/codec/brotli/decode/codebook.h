/* What the header of a compressed meta-block sets up for its commands (RFC 7932 9.2): prefix codes,
 * context maps, and the blocks that choose among them. */
#pragma once

#include "codec/brotli/decode/allowance.h"
#include "codec/brotli/decode/code_reader.h"

enum category { CATEGORY_LITERALS, CATEGORY_COMMANDS, CATEGORY_DISTANCES, CATEGORIES };

/* The codes of one category of symbols. Codes and maps are offsets into the codebook's tables. */
struct code_set {
    /* The run of symbols that share a block type (6). */
    uint32_t block_left;
    unsigned type;
    unsigned previous_type;
    unsigned type_count;
    uint32_t type_code;
    uint32_t count_code;

    uint32_t context_map; /* commands have none */
    unsigned code_count;
    uint32_t codes[BROTLI_BLOCK_TYPES_MAX];
};

/* The header's fields, in their order. */
enum field {
    FIELD_TYPE_COUNT,
    FIELD_TYPE_CODE,
    FIELD_COUNT_CODE,
    FIELD_FIRST_COUNT,
    FIELD_DISTANCE_PARAMETERS,
    FIELD_CONTEXT_MODES,
    FIELD_CODE_COUNT,
    FIELD_MAP_CODE,
    FIELD_MAP_ENTRIES,
    FIELD_MAP_ORDER,
    FIELD_CODES,
    FIELD_NONE,
};

struct codebook {
    uint16_t *tables;
    size_t tables_used;
    size_t tables_capacity;

    bool large_window;
    unsigned postfix_bits;
    unsigned direct_distances;
    struct code_set sets[CATEGORIES];
    uint8_t context_modes[BROTLI_BLOCK_TYPES_MAX];

    /* How far the header is read. */
    enum field field;
    enum category category;
    size_t index;
    unsigned longest_run; /* the highest symbol that stands for zeros in this context map */
    uint32_t map_code;
    struct code_reader reader;
};

/* Makes ready for a header. The codebook is zeroed, or has been used. */
void brotli_codebook_begin(struct codebook *book, bool large_window);

/* Reads the header, from NBLTYPESL on. */
enum step brotli_codebook_read(struct codebook *book, struct bit_reader *bits,
                               struct allowance *allowance);

/* Reads the type and the length of a category's next block. False if it needs input. */
bool brotli_codebook_switch(struct codebook *book, enum category category, struct bit_reader *bits);

/* Gives back the tables. */
void brotli_codebook_release(struct codebook *book, struct allowance *allowance);

static inline const uint16_t *codebook_code(const struct codebook *book, enum category category,
                                            size_t index) {
    return book->tables + book->sets[category].codes[index];
}

static inline uint8_t *codebook_context_map(const struct codebook *book, enum category category) {
    return (uint8_t *)(book->tables + book->sets[category].context_map);
}

/* What a distance symbol beyond the direct ones stands for (4): `base`, plus its extra bits moved
 * up by `postfix_bits`. */
struct distance_range {
    uint64_t base;
    unsigned extra_bits;
};

static inline struct distance_range codebook_distance_range(const struct codebook *book,
                                                            unsigned symbol) {
    unsigned code = symbol - BROTLI_RECENT_SYMBOLS - book->direct_distances;
    unsigned high = code >> book->postfix_bits;
    unsigned low = code - (high << book->postfix_bits);
    unsigned extra_bits = 1 + high / 2;
    uint64_t offset = ((uint64_t)(2 + high % 2) << extra_bits) - 4;
    return (struct distance_range){
        (offset << book->postfix_bits) + low + book->direct_distances + 1, extra_bits};
}
