/* What turns a dictionary's word into output (RFC 7932 8, RFC 9841 3.1.1). */
#pragma once

#include "base/bytes.h"

enum {
    BROTLI_WORD_MIN = 4,
    BROTLI_WORD_MAX = 31,
    BROTLI_AFFIX_MAX = 255,
    BROTLI_TRANSFORMED_MAX = BROTLI_WORD_MAX + 2 * BROTLI_AFFIX_MAX,
};

enum brotli_operation {
    BROTLI_IDENTITY = 0,
    BROTLI_OMIT_LAST_1 = 1,
    BROTLI_OMIT_LAST_9 = 9,
    BROTLI_FERMENT_FIRST = 10,
    BROTLI_FERMENT_ALL = 11,
    BROTLI_OMIT_FIRST_1 = 12,
    BROTLI_OMIT_FIRST_9 = 20,
    BROTLI_SHIFT_FIRST = 21,
    BROTLI_SHIFT_ALL = 22,
};

struct brotli_transform {
    struct bytes prefix;
    enum brotli_operation operation;
    uint16_t parameter; /* of a shift */
    struct bytes suffix;
};

/* Transforms as a serialized dictionary stores them. Read them with brotli_transform_at. */
struct brotli_transform_list {
    size_t count;
    const uint8_t *triplets;       /* prefix, operation, suffix */
    const uint8_t *parameters;     /* two bytes a transform, or NULL */
    const uint8_t *affixes;        /* each a byte of length and its text */
    const uint16_t *affix_offsets; /* into `affixes` */
};

/* `id` is below the list's count. */
struct brotli_transform brotli_transform_at(const struct brotli_transform_list *list, size_t id);

/* Writes the transformed word to `out` and returns its length, which may be 0 and is at most
 * BROTLI_TRANSFORMED_MAX. Writes nothing beyond it. */
size_t brotli_transform_apply(const struct brotli_transform *transform, struct bytes word,
                              uint8_t *out);
