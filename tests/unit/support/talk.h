/* An exchange between a client and a server that each have their bytes ready. */
#pragma once

#include "handshake/exchange.h"
#include "support/cut.h"
#include "support/unit.h"

#define UPGRADE_REQUEST                                                              \
    "GET /chat HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n" \
    "Sec-WebSocket-Version: 13\r\n"
#define UPGRADE_RESPONSE \
    "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"

struct speaker {
    struct bytes script; /* all that it sends */
    struct bytes unread; /* the part of that which the exchange has not taken */
    struct buffer heard;
};

/* The test sets the two scripts, and what it likes above them. The rest is zero at the start. */
struct talk {
    struct policy policy;
    const char *base_path;
    const char *host;
    const struct origin *origin;
    size_t max_head;
    struct speaker client;
    struct speaker upstream;
    struct exchange exchange;
    size_t answered;
};

/* With the default options. */
struct talk talk_between(struct bytes client, struct bytes upstream);

/* Runs a new exchange until it switches protocols, fails, or can take no more. The server speaks
 * only while a response is due. Returns the switch, the negative failure, or STEP_DRAINED. */
int talk_run(struct talk *talk, struct cut cut);

/* Like cut_next, for the longer of the two scripts. */
bool talk_next_cut(const struct talk *talk, struct cut *cut);

void talk_release(struct talk *talk);
