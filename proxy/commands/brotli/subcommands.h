/* The subcommands of `wspress brotli`. Each is in the file of its name, and a row in brotli.c. */
#pragma once

#include "commands/brotli/subcommand.h"
