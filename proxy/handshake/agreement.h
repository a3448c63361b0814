/* What one leg has agreed on, as seen from the proxy. */
#pragma once

#include "codec/codec.h"
#include "pipe/quirks.h"

struct agreement {
    struct codec_terms send;
    struct codec_terms receive;
    struct quirks quirks;
};
