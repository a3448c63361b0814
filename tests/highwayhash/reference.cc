#include "reference.h"

#include <highwayhash/highwayhash.h>

void reference_highway_hash(const uint64_t key[4], const uint8_t *data, size_t length,
                            uint64_t result[4]) {
    alignas(32) const highwayhash::HHKey aligned_key = {key[0], key[1], key[2], key[3]};
    highwayhash::HHStateT<HH_TARGET> state(aligned_key);
    highwayhash::HHResult256 hash;
    highwayhash::HighwayHashT(&state, reinterpret_cast<const char *>(data), length, &hash);
    for (size_t i = 0; i < 4; i++)
        result[i] = hash[i];
}
