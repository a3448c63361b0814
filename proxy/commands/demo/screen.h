/* What the demo prints on standard output. */
#pragma once

#include "commands/demo/client.h"

/* Prints the result and what to do next, and flushes. `taken` is the place that the proxy would
 * have listened on had it been free, or NULL. `page` is where the admin port is, or NULL. */
void screen_show_result(const struct measurement *measurement, const struct entrance *entrance,
                        const char *taken, const char *page);

void screen_show_help(void);
