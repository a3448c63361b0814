/* The proxy as a process: its start, the signals that it obeys, and its end. */
#pragma once

#include "commands/commands.h"

/* Serves until it is told to stop. `config` came from `source`, which a reload reads again.
 * If it cannot start, `error` has a line that says why. */
enum exit_status service_run(struct config_source source, struct config *config,
                             struct buffer *error);
