#include "codec/brotli/transform.h"

static struct bytes affix_at(const struct brotli_transform_list *list, uint8_t index) {
    const uint8_t *entry = list->affixes + list->affix_offsets[index];
    return (struct bytes){entry + 1, entry[0]};
}

struct brotli_transform brotli_transform_at(const struct brotli_transform_list *list, size_t id) {
    const uint8_t *triplet = list->triplets + 3 * id;
    struct brotli_transform transform = {
        .prefix = affix_at(list, triplet[0]),
        .operation = triplet[1],
        .suffix = affix_at(list, triplet[2]),
    };
    if (list->parameters)
        transform.parameter = list->parameters[2 * id] | list->parameters[2 * id + 1] << 8;
    return transform;
}

/* Changes the case of the character at `text`, roughly, and returns its width (RFC 7932 8). */
static size_t ferment(uint8_t *text, size_t length) {
    if (text[0] < 0xc0) {
        if (text[0] >= 'a' && text[0] <= 'z')
            text[0] ^= 32;
        return 1;
    }
    size_t width = text[0] < 0xe0 ? 2 : 3;
    if (width <= length)
        text[width - 1] ^= width == 2 ? 32 : 5;
    return width;
}

/* Adds to the scalar at `text`, and returns its width (RFC 9841 3.1.1). */
static size_t shift(uint8_t *text, size_t length, uint16_t parameter) {
    size_t leading_ones = 0;
    while (text[0] & 0x80 >> leading_ones)
        leading_ones++;
    if (leading_ones == 1 || leading_ones > 4)
        return 1;
    size_t width = size_max(leading_ones, 1);
    if (width > length)
        return width;

    uint32_t carry = parameter < 0x8000 ? parameter : parameter + 0xff0000U;
    for (size_t i = width; i-- > 0;) {
        size_t bits = i > 0 ? 6 : 7 - leading_ones;
        uint32_t mask = (1U << bits) - 1;
        carry += text[i] & mask;
        text[i] = (uint8_t)((text[i] & ~mask) | (carry & mask));
        carry >>= bits;
    }
    return width;
}

static struct bytes kept_part(enum brotli_operation operation, struct bytes word) {
    if (operation <= BROTLI_OMIT_LAST_9)
        word.length -= size_min(operation, word.length);
    else if (operation >= BROTLI_OMIT_FIRST_1 && operation <= BROTLI_OMIT_FIRST_9)
        bytes_take(&word, operation - BROTLI_OMIT_FIRST_1 + 1);
    return word;
}

static void alter(const struct brotli_transform *transform, uint8_t *text, size_t length) {
    enum brotli_operation operation = transform->operation;
    bool ferments = operation == BROTLI_FERMENT_FIRST || operation == BROTLI_FERMENT_ALL;
    if (!ferments && operation < BROTLI_SHIFT_FIRST)
        return;
    bool all = operation == BROTLI_FERMENT_ALL || operation == BROTLI_SHIFT_ALL;
    for (size_t at = 0; at < length && (all || at == 0);)
        at += ferments ? ferment(text + at, length - at)
                       : shift(text + at, length - at, transform->parameter);
}

static size_t put(uint8_t *out, struct bytes text) {
    if (text.length > 0)
        memcpy(out, text.data, text.length);
    return text.length;
}

size_t brotli_transform_apply(const struct brotli_transform *transform, struct bytes word,
                              uint8_t *out) {
    size_t start = put(out, transform->prefix);
    size_t length = put(out + start, kept_part(transform->operation, word));
    alter(transform, out + start, length);
    return start + length + put(out + start + length, transform->suffix);
}
