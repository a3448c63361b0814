/* What follows from the findings. It goes by sizes and memory alone, so the same traffic always
 * gets the same advice. */
#pragma once

#include "base/buffer.h"
#include "commands/probe/findings.h"
#include "config/settings.h"

enum verdict {
    VERDICT_NO_MESSAGES,
    VERDICT_COMPRESS,
    VERDICT_SERVER_COMPRESSES,
    VERDICT_INCOMPRESSIBLE,
    VERDICT_TOO_LITTLE, /* the messages are too short or too few to gain from */
};

/* Its text is one paragraph or line each, and holds nothing that a server chose. */
struct advice {
    enum verdict verdict;
    bool server_compresses;
    enum packing packing;      /* of most of the content */
    const struct trial *trial; /* the one to use, or NULL */
    struct buffer reason;
    struct buffer command; /* may be empty */
    struct buffer link;    /* what Shared Brotli would win; empty if nothing */
    struct buffer notes;   /* each ends with a line end */
};

/* `settings` are those that the server was reached with. Returns false without memory. */
bool advice_make(struct advice *advice, const struct findings *findings,
                 const struct settings *settings);
void advice_release(struct advice *advice);
