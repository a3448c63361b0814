/* Who may see the live page. */
#pragma once

#include "base/bytes.h"

/* What a request says of itself. A field that it lacks is NULL. */
struct caller {
    const char *host;
    const char *origin;
    const char *fetch_site;
    const char *authorization;
};

struct gate {
    bool exposed;      /* it listens on more than loopback or a Unix socket */
    const char *token; /* or NULL */
};

enum verdict {
    VERDICT_ADMITTED,
    VERDICT_UNGUARDED,    /* exposed, and no token is set */
    VERDICT_FOREIGN_HOST, /* a name that anybody's DNS could have pointed here */
    VERDICT_FOREIGN_SITE, /* sent by another origin's page */
    VERDICT_NO_TOKEN,     /* none, or the wrong one */
};

enum verdict gate_judge(const struct gate *gate, const struct caller *caller);

/* Whether other machines may reach this listening socket. */
bool socket_is_exposed(int fd);
