/* Writes a command that runs the proxy before a server, ready for a shell. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

/* It leaves out the server's path and query: clients send their own, and they may be secret.
 * Of `settings` it repeats how the server's certificate was trusted. */
void command_line_write(const char *flags, const struct upstream *server,
                        const struct settings *settings, struct buffer *out);

/* Appends the server's URL, up to its port. */
void append_origin(const struct upstream *server, struct buffer *out);
