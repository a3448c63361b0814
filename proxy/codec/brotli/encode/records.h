/* Recognises an array of small records, such as numbers, whose neighbours share too few bytes for
 * any key to find them. */
#pragma once

#include <stdint.h>

enum {
    RECORDS_STUDIED_LENGTH = 192,
    RECORDS_RUN = 2,
};

struct records {
    uint32_t size;  /* 0 if the text is no such array */
    uint32_t first; /* where RECORDS_RUN bytes first repeat those of the record before */
};

/* Reads RECORDS_STUDIED_LENGTH bytes from `text` on, and up to `before` bytes before it. */
struct records records_find(const uint8_t *text, uint32_t before);
