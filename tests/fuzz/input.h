/* How a target reads its own choices from an input. Any bytes are valid. */
#pragma once

#include "base/bytes.h"

/* Fills a structure of uint8_t from the front of `input`, and with zeros past its end. */
void input_take(struct bytes *input, void *choices, size_t size);

/* Stands between two texts in one input. */
#define INPUT_DIVIDER "\n=====\n"

/* Takes the text before the divider, or else all, and leaves what follows. */
struct bytes input_take_text(struct bytes *input);

/* From 0 to 65,535, with small sizes as likely as large ones. It grows with `choice`. */
size_t input_size(uint8_t choice);

/* The places at which a stream is split. They repeat. */
struct splits {
    uint8_t sizes[4];
};

#define UNSPLIT ((struct splits){{255, 255, 255, 255}})

/* Takes the part of this number, which is empty only if `rest` is. */
struct bytes splits_take(struct splits splits, size_t number, struct bytes *rest);

/* A copy in a block of just its size, so that ASan sees an overread. The caller frees it. */
uint8_t *exact_copy(struct bytes bytes);

void assert_starts_with(struct bytes whole, struct bytes start);
