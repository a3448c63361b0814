/* Tells compressed or encrypted bytes from the rest, for much less than trying costs. */
#pragma once

#include "base/bytes.h"

/* Whether a sample of `text` is spread so evenly over all byte values that no Huffman code would
 * repay its header. It says nothing about matches, and is false for short text. */
bool looks_like_noise(struct bytes text);
