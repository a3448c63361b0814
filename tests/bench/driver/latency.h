/* How long messages take from sender to receiver when they are sent at a fixed rate. */
#pragma once

#include "driver/link.h"

/* Sends `count` messages, one every `interval` nanoseconds and over the links in turn, whether or
 * not earlier ones have arrived. Stores the nanoseconds that each took in `delays`. */
void latency_measure(struct link *links, size_t link_count, uint64_t interval, uint64_t *delays,
                     size_t count);
