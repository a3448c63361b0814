/* Someone who is shown what passes through a pipe. The pipe knows nothing else about them. */
#pragma once

#include "pipe/piece.h"

struct sighting {
    const struct piece *piece;
    uint64_t bytes_in;  /* of frames from the source, since the last sighting */
    uint64_t bytes_out; /* of frames for the other leg; 0 while the piece is held back */
    bool by_proxy;      /* a Close of the proxy's own */
};

struct observer {
    void (*see)(struct observer *observer, const struct sighting *sighting);
    /* A verbatim pipe has met frames that it cannot decode. Nothing more will be shown. */
    void (*lose_sight)(struct observer *observer, enum failure failure);
};
