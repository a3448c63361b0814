/* Compares messages with what they should be, piece by piece, inflating the compressed ones with
 * zlib. Any difference ends the program. A zeroed checker is ready. */
#pragma once

#include "base/bytes.h"

struct checker {
    struct z_stream_s *inflater; /* made for the first compressed message, and kept */
    struct bytes awaited;        /* what the current message still lacks */
    bool compressed;
};

void checker_begin(struct checker *checker, struct bytes expected, bool compressed);
void checker_feed(struct checker *checker, struct bytes payload);
void checker_end(struct checker *checker);

void checker_release(struct checker *checker);
