/* Eight bytes at any address as one number, the first byte lowest on every processor. */
#pragma once

#include <endian.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t word_load(const uint8_t *from) {
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return le64toh(word);
}

static inline void word_store(uint8_t *to, uint64_t word) {
    word = htole64(word);
    memcpy(to, &word, sizeof word);
}
