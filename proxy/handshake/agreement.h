/* What one leg has agreed on, as seen from the proxy. */
#pragma once

#include "codec/codec.h"

struct agreement {
    struct codec_terms send;
    struct codec_terms receive;
    bool whole_compressed_only;    /* the peer cannot join compressed fragments */
    bool unbroken_compressed_only; /* it cannot take a control frame between them */
};
