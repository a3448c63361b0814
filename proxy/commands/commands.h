/* The commands. Each takes what follows its name, and returns the exit status. */
#pragma once

#include "config/config.h"

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

enum exit_status command_serve(struct config_source source);
enum exit_status command_health(struct config_source source);
enum exit_status command_demo(struct config_source source);
enum exit_status command_probe(struct config_source source);
enum exit_status command_brotli(struct config_source source);
