#include "fuzz/input.h"

#include "support/unit.h"

#include <stdlib.h>

void input_take(struct bytes *input, void *choices, size_t size) {
    struct bytes front = bytes_take(input, size);
    memset(choices, 0, size);
    if (front.length > 0)
        memcpy(choices, front.data, front.length);
}

struct bytes input_take_text(struct bytes *input) {
    struct bytes divider = BYTES(INPUT_DIVIDER);
    const uint8_t *end =
        input->length > 0 ? memmem(input->data, input->length, divider.data, divider.length) : NULL;
    struct bytes text = bytes_take(input, end ? (size_t)(end - input->data) : input->length);
    bytes_take(input, divider.length);
    return text;
}

size_t input_size(uint8_t choice) {
    size_t sixteenths = 17 + (choice & 15);
    return (sixteenths << (choice >> 4)) / 16 - 1;
}

struct bytes splits_take(struct splits splits, size_t number, struct bytes *rest) {
    return bytes_take(rest, 1 + input_size(splits.sizes[number % COUNT_OF(splits.sizes)]));
}

uint8_t *exact_copy(struct bytes bytes) {
    uint8_t *copy = malloc(size_max(bytes.length, 1));
    assert_non_null(copy);
    if (copy && bytes.length > 0)
        memcpy(copy, bytes.data, bytes.length);
    return copy;
}

void assert_starts_with(struct bytes whole, struct bytes start) {
    assert_bytes_equal(bytes_take(&whole, start.length), start);
}
