/* A link of its own that moves huge messages as fast as the proxy allows, on a thread of its own.
 */
#pragma once

#include "driver/link.h"

struct neighbour;

struct neighbour *neighbour_start(const struct route *route, size_t message_size);

/* Plain bytes that have arrived, and been checked, so far. */
uint64_t neighbour_progress(const struct neighbour *neighbour);

/* Waits for the messages under way, closes the link and frees the neighbour. */
void neighbour_stop(struct neighbour *neighbour);
