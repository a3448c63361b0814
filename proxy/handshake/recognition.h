/* Tells from a peer's head which known faults to allow for. docs/compatibility.md has the reports.
 * A wrong guess may cost bytes or strictness, and never breaks a connection. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/head.h"

/* Whether the client offers compression that it cannot be safely given. */
bool compression_breaks_client(const struct head *request);

/* Each adjusts what the peer's leg has agreed on. */
void recognise_client(const struct head *request, struct agreement *agreement);
void recognise_server(const struct head *response, struct agreement *agreement);
