/* The opening handshake, in three steps so that many can be under way at once. A request carries
 * a number, by which the server tells which client it belongs to. */
#pragma once

#include "driver/peer.h"

/* The offer, if any, is Chromium's. */
void handshake_request(struct channel *client, size_t number, bool offer_deflate);

/* Waits for a request, accepts it and returns its number. */
size_t handshake_answer(struct channel *server, bool accept_deflate, struct terms *terms);

/* Waits for the answer, and fails unless it is a 101. */
struct terms handshake_finish(struct channel *client);
