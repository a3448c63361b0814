/* Where a leg's peer is known to depart from the protocol. */
#pragma once

#include <stdbool.h>

struct quirks {
    bool whole_compressed_only;    /* it cannot join compressed fragments */
    bool unbroken_compressed_only; /* it cannot take a control frame between them */
    bool compressed_only;          /* it cannot take a plain message once compression is agreed */
    bool compresses_control;       /* it compresses control frames, which RFC 7692 6.1 forbids */
    bool marks_every_fragment;     /* it sets RSV1 on continuations, which that forbids too */
};
