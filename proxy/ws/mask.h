/* The masking of RFC 6455 5.3. */
#pragma once

#include "base/bytes.h"
#include "base/cpu.h"

/* Writes `from`, XORed with `key`, to `to`. `to` is either `from.data` or does not overlap it.
 * `key` holds the four key bytes in the order of the wire, as memcpy would load them.
 * Returns the key turned so that it goes on with the byte after the last. */
uint32_t mask_copy(enum cpu_level cpu, uint8_t *to, struct bytes from, uint32_t key);
