/* The proxy's configuration in the demo: the user's options, around the demo's own upstream. */
#pragma once

#include "config/config.h"

enum listen_default { LISTEN_USUAL_PORT, LISTEN_FREE_PORT };

/* Like config_load. `feed` is the feed's address, and `listen` counts only if the user names no
 * place. It refuses a file, another upstream, and options that the demo's ends cannot follow. */
struct config *setup_load(struct config_source source, const char *feed, enum listen_default listen,
                          enum config_action *action, struct buffer *error);
