/* A client that stays on the feed for as long as the demo runs, so that the live page always has a
 * connection to show. */
#pragma once

#include "commands/demo/entrance.h"
#include "net/wire.h"
#include "pipe/shared.h"

struct resident;

/* `wires` and `shared` outlive it. NULL if it cannot connect. */
struct resident *resident_start(struct wire_shared *wires, struct pipe_shared *shared,
                                const struct entrance *entrance);
/* NULL is ignored. */
void resident_free(struct resident *resident);
