/* Questions about what a route matches. config.h has the choice of a route for a request. */
#pragma once

#include "config/config.h"

bool route_serves(const struct section *route, const struct section *listener);

/* Whether some request fits both equally well. */
bool routes_tie(const struct section *a, const struct section *b);
