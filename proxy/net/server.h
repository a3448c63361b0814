/* The running proxy: its ports and its workers. One thread controls it. */
#pragma once

#include "config/config.h"
#include "observe/log.h"

struct server;

/* Listens and starts serving, or returns NULL with a line in `error`. It holds `config` itself.
 * `log` outlives it. Its threads inherit the caller's signal mask. */
struct server *server_start(struct config *config, struct log *log, struct buffer *error);

/* Where a listener really is: "127.0.0.1:8080", "[::1]:8080" or "unix:/run/x". */
const char *server_address(const struct server *server, size_t listener);

/* Ends every connection at once, and frees the server. */
void server_stop(struct server *server);
