/* Google's HighwayHash library, whose 256-bit form only C++ can call. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void reference_highway_hash(const uint64_t key[4], const uint8_t *data, size_t length,
                            uint64_t result[4]);

#ifdef __cplusplus
}
#endif
