/* The operator's choices about messages. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pipe_tuning {
    int level;
    bool check_utf8;
    bool always_compress; /* also what grows by it, for peers that take no plain message */
    uint64_t min_size;    /* smaller messages go uncompressed */
    uint64_t max_message; /* most that one message may inflate to */
    uint64_t max_buffer;  /* most of one message held back at a time; at least 1 */
};
