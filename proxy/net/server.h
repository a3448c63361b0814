/* The running proxy: its ports and its workers. One thread controls it.
 * A function that fails leaves a line in `error`. */
#pragma once

#include "config/config.h"
#include "net/handover.h"
#include "observe/exposition.h"
#include "observe/log.h"

struct server;

/* Listens and starts serving, or returns NULL. It holds `config` itself. `log` outlives it.
 * Its threads inherit the caller's signal mask. */
struct server *server_start(struct config *config, struct log *log, struct buffer *error);

/* The same in three steps: load the certificates, open the ports, accept. If one of the last two
 * fails, only server_stop is left to do. `succession` outlives the server, or is NULL. */
struct server *server_new(struct config *config, struct log *log, struct buffer *error);
bool server_listen(struct server *server, struct succession *succession, struct buffer *error);
bool server_serve(struct server *server, struct buffer *error);

/* Lets the processes that its ports came from go, and offers the ports to a successor. */
void server_settle_ports(struct server *server);

/* The configuration in force. */
const struct config *server_config(const struct server *server);

/* Where a listener really is: "127.0.0.1:8080", "[::1]:8080" or "unix:/run/x". */
const char *server_address(const struct server *server, size_t listener);

/* Serves by `config` from now on, or fails and changes nothing. No connection ends for it, and a
 * listener whose address stays keeps its socket. The number of workers stays too. */
bool server_reload(struct server *server, struct config *config, struct buffer *error);

/* Begins a new file of the recording, and opens the key log again. */
bool server_reopen_files(struct server *server, struct buffer *error);

/* Closes the ports, and has the connections end over drain-timeout. No reload may follow. */
void server_drain(struct server *server);

size_t server_connection_count(const struct server *server);

/* Its figures at this moment, valid until the next call. */
struct server_readings server_read(struct server *server);

/* Ends every connection at once, and frees the server. NULL is ignored. */
void server_stop(struct server *server);
