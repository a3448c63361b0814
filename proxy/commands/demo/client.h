/* The demo's client. It offers permessage-deflate as a browser does, fetches the feed's sample,
 * and checks every message against a market of its own. */
#pragma once

#include "commands/demo/entrance.h"
#include "net/wire.h"
#include "pipe/shared.h"

/* Both sizes take in the handshake's response and the frames' headers. */
struct measurement {
    uint64_t messages;
    uint64_t plain_bytes; /* as the feed's server frames those messages */
    uint64_t wire_bytes;  /* read from the client's socket */
    bool compressed;      /* whether the proxy accepted the offer */
};

/* Called once, from the loop and before the connection closes. `fault` is NULL if all of the
 * sample arrived unchanged. */
typedef void client_done(void *owner, const struct measurement *measurement, const char *fault);

struct client;

/* `wires` and `shared` outlive it. Returns NULL and sets errno on failure. */
struct client *client_start(struct wire_shared *wires, struct pipe_shared *shared,
                            const struct entrance *entrance, client_done *done, void *owner);
/* Not from within `done`. NULL is ignored. */
void client_free(struct client *client);
