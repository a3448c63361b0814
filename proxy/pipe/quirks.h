/* What a leg's peer is known not to cope with, though the protocol allows it. */
#pragma once

#include <stdbool.h>

struct quirks {
    bool whole_compressed_only;    /* it cannot join compressed fragments */
    bool unbroken_compressed_only; /* it cannot take a control frame between them */
    bool compressed_only;          /* it cannot take a plain message once compression is agreed */
};
