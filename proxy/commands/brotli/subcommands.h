/* The subcommands of `wspress brotli`. Each is in the file of its name, and a row in brotli.c. */
#pragma once

#include "commands/brotli/subcommand.h"

extern const struct subcommand encode_subcommand;
extern const struct subcommand decode_subcommand;
extern const struct subcommand pack_subcommand;
extern const struct subcommand list_subcommand;
extern const struct subcommand unpack_subcommand;
extern const struct subcommand train_subcommand;
