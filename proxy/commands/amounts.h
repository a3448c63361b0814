/* Numbers as people read them. Each result holds its own text, so it can be an argument. */
#pragma once

#include <stdint.h>

struct amount {
    char text[48];
};

struct amount amount_count(uint64_t count);                /* 12,345 */
struct amount amount_of(uint64_t count, const char *noun); /* 1 message; 2 messages */
struct amount amount_size(uint64_t bytes);                 /* 512 B; 1.43 MB, in powers of 1000 */
struct amount amount_time(uint64_t milliseconds);          /* 2.5 s; 3 min 20 s */
struct amount amount_figure(double value);                 /* 0.84; 12.3; 456 */
