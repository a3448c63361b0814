/* The demo's legacy server: it sends the market's messages, and knows no compression. */
#pragma once

#include "net/port.h"
#include "net/wire.h"
#include "pipe/shared.h"

/* A WebSocket to this path gets the first messages as fast as it reads, and then a Close. Any
 * other gets a few a second, without end. */
#define FEED_SAMPLE_PATH "/sample"

/* Over a megabyte, so that the first messages, which have no history, hardly count. */
enum { FEED_SAMPLE_MESSAGES = 5000 };

struct feed;

/* Serves on `port`, which has one socket. The arguments outlive it. NULL without resources. */
struct feed *feed_start(struct wire_shared *wires, struct pipe_shared *shared,
                        const struct port *port);
/* Drops every visitor. NULL is ignored. */
void feed_stop(struct feed *feed);
