/* What `wspress -t` checks beyond the configuration's text. It opens no port and creates nothing.
 */
#pragma once

#include "config/config.h"

/* Returns false with a line in `error` if the user, a certificate or a dictionary is wrong. What
 * may be put right before the start is only warned of. */
bool preflight_check(struct config *config, struct buffer *error);

/* Prints one line on standard error. */
void preflight_warn(const char *line);
