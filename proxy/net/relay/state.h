/* A relay's state, and what the files of this folder ask of each other.
 *
 * Every callback changes the state and then calls relay_settle, which derives the rest: which legs
 * to read, which to shut, when to wake, and whether all is over. */
#pragma once

#include "handshake/exchange.h"
#include "net/dial.h"
#include "net/relay/relay.h"
#include "net/wire.h"
#include "pipe/pipe.h"

enum phase {
    PHASE_HTTP,      /* requests and responses */
    PHASE_DIALLING,  /* a request waits for its upstream */
    PHASE_WEBSOCKET, /* frames, through the pipes */
    PHASE_TUNNEL,    /* another protocol, as bytes */
    PHASE_LINGER,    /* HTTP or a tunnel has failed; input is dropped while the output drains */
};

/* How far a leg's input has got. */
enum flow {
    FLOW_DRAINED, /* all of it is dealt with, so more may be read */
    FLOW_MORE,    /* it needs another turn */
    FLOW_WAITING, /* it needs the other leg to act first */
};

struct leg {
    struct wire wire; /* first, so that its callbacks find the leg */
    struct relay *relay;
    struct leg *other;
    enum flow flow;
    bool awake;        /* its pipe may hold memory that a rest would give back */
    bool owes_close;   /* it was sent a Close, and is given time to answer */
    uint64_t heard_at; /* when its input last moved */
    struct buffer unread;
    struct pipe pipe; /* from this leg to the other */
    char *extensions; /* what it agreed on, for the log; or NULL */
};

/* Why a relay ends. The first cause stands. */
struct ending {
    bool begun;
    enum failure failure;
    const char *fault;  /* a lasting text with the detail, or NULL */
    struct leg *cause;  /* NULL for the proxy */
    uint64_t written;   /* to both legs, when last looked at */
    uint64_t delivered; /* the same, less what the peers had not taken */
    uint64_t moved_at;  /* when either last changed */
};

struct relay {
    struct worker *worker;
    const struct settings *settings; /* the route's, or the listener's until there is a route */
    enum phase phase;
    bool wants_turn;
    bool failed; /* nothing more is relayed */
    uint64_t timer_at;
    struct ending ending;
    struct leg client;
    struct leg upstream;

    struct exchange *exchange; /* until the protocol switches */
    uint64_t waiting_since;    /* for a head or a connection */
    uint64_t requests;
    int status;           /* of the latest response */
    bool upstream_reused; /* it has carried an earlier request */
    struct dial *dial;
    struct event timer;

    uint64_t id;
    uint64_t started_at;
    union ip_address address;
    char *path; /* of the latest request, for the log; or NULL */
    struct config *config;
    const struct section *listener;
    const struct section *route; /* NULL until a request has come */
    TAILQ_ENTRY(relay) link;
    TAILQ_ENTRY(relay) turn_link;
};

/* relay.c: moving bytes */

bool leg_open(struct leg *leg, int fd);
/* Sends `worker->out` and empties it. Fails the relay if that ran out of memory. */
void leg_flush_out(struct leg *leg);
/* Lets a leg in FLOW_WAITING go on. */
void leg_wake(struct leg *leg);
/* The relay may be gone afterwards. */
void relay_settle(struct relay *relay);
/* Logs the relay's line, closes its sockets and frees it. */
void relay_free(struct relay *relay);

/* http.c: up to the switch of protocols */

/* Returns false without memory. */
bool http_start(struct relay *relay);
enum flow http_consume(struct leg *from, struct bytes *in);
void http_input_ended(struct leg *leg);
/* Gives up on HTTP, telling the client why if it still can be told. */
void http_fail(struct relay *relay, enum failure failure, const char *fault);
void http_release(struct relay *relay);

/* ending.c */

/* Notes that the relay has begun to end, and why. It goes on relaying while it can. */
void relay_begin_ending(struct relay *relay, enum failure failure, struct leg *cause);
/* Stops relaying, and tells both peers why after what they are already owed. */
void relay_fail(struct relay *relay, enum failure failure, struct leg *cause, const char *fault);
/* Passes on the end of each direction. Returns true when nothing is left to do. */
bool ending_advance(struct relay *relay);
/* Whether the peers have taken any bytes since the last call. */
bool ending_has_moved(struct relay *relay);
/* Why a relay that is about to be freed has ended. */
enum failure ending_outcome(const struct relay *relay);

/* deadlines.c */

void deadlines_init(struct relay *relay);
/* Makes sure that the timer runs no later than the next deadline. */
void deadlines_update(struct relay *relay);

/* report.c */

void relay_report(const struct relay *relay);
