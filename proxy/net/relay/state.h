/* A relay's state, and what the files of this folder ask of each other.
 *
 * Every callback changes the state and then calls relay_settle, which derives the rest: which legs
 * to read, which to shut, when to wake, and whether all is over. */
#pragma once

#include "handshake/exchange.h"
#include "net/dial.h"
#include "net/relay/relay.h"
#include "net/wire.h"
#include "observe/tap.h"
#include "pipe/pipe.h"

enum phase {
    PHASE_GREETING, /* before the client's PROXY header and first TLS record, where those are due */
    PHASE_HTTP,     /* requests and responses */
    PHASE_DIALLING, /* a request waits for its upstream's connection and TLS handshake */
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

/* How much of a leg's traffic is in the metrics already. */
struct published {
    uint64_t messages;
    uint64_t plain_bytes;
    uint64_t wire_bytes_in;
    uint64_t wire_bytes_out;
};

struct leg {
    struct wire wire; /* first, so that its callbacks find the leg */
    struct relay *relay;
    struct leg *other;
    enum flow flow;
    bool owes_close;   /* it was sent a Close, and is given time to answer */
    uint64_t heard_at; /* when its input last moved */
    uint64_t data_at;  /* when its pipe last carried data; 0 while that is at rest */
    struct buffer unread;
    struct published published;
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
    struct tally *tally;             /* the route's, or the one for no route */
    struct exchange *exchange;       /* until the protocol switches */
    enum phase phase;
    bool wants_turn;
    bool failed;      /* nothing more is relayed */
    size_t footprint; /* as entered in the budget */
    uint64_t timer_at;
    uint64_t pinged_at;
    uint64_t drain_at;       /* from then on it ends at the next quiet moment; 0 unless draining */
    uint64_t drain_force_at; /* and then, quiet or not */
    struct ending ending;
    struct leg client;
    struct leg upstream;

    uint64_t waiting_since; /* for a head or a connection */
    uint64_t requests;
    int status;             /* of the latest response */
    bool upstream_reused;   /* it has carried an earlier request */
    bool counts_by_request; /* `party` is a client that a trusted proxy named */
    bool awaits_proxy_header;
    enum failure refusal;   /* what its request will get; it is then among `commons->refusing` */
    struct party *party;    /* its client's in the headcount; or NULL */
    struct buffer greeting; /* the PROXY header so far */
    struct dial *dial;
    struct outbound *outbound; /* or NULL */
    struct tap *tap;           /* or NULL */
    struct event timer;

    uint64_t id;
    uint64_t started_at;
    struct endpoints endpoints; /* the destination is AF_UNSPEC until it is needed */
    char *path;                 /* of the latest request, for the log; or NULL */
    char *forwarded_for;        /* the client that a trusted proxy named, for the log; or NULL */
    struct generation *generation;
    const struct listener *listener;
    const struct route *route; /* NULL until a request has come */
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

/* greeting.c: what comes before HTTP */

void greeting_start(struct relay *relay);
/* Once the phase has moved on, `in` is what is left, decrypted. */
void greeting_consume(struct relay *relay, struct bytes *in);
/* What the client has yet to finish before it can send a request, as a fault; or NULL. */
const char *greeting_unfinished(const struct relay *relay);

/* upstream.c: the way to a route's upstream */

/* Connects afresh, and then calls http_forward. */
void upstream_connect(struct relay *relay);
/* To be called after each read of the upstream in PHASE_DIALLING. */
void upstream_check_ready(struct relay *relay);
void upstream_disconnect(struct relay *relay);
/* Where the relay's upstream is, for people. The result may be `text`. */
const char *upstream_text(const struct relay *relay, char text[IP_TEXT_SIZE]);

/* http.c: up to the switch of protocols */

/* Returns false without memory. */
bool http_start(struct relay *relay);
/* Sends the request that has been routed. */
void http_forward(struct relay *relay);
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
/* Ends the pipe toward `to` with a Close that tells of `failure`. */
void leg_send_close(struct leg *to, enum failure failure, const struct leg *cause);
/* Passes on the end of each direction. Returns true when nothing is left to do. */
bool ending_advance(struct relay *relay);
/* Whether the peers have taken any bytes since the last call. */
bool ending_has_moved(struct relay *relay);
/* Why a relay that is about to be freed has ended. */
enum failure ending_outcome(const struct relay *relay);

/* drain.c */

/* Ends the relay if its time has come and the moment is right. */
void drain_advance(struct relay *relay);

/* budget.c: memory-limit */

/* Enters what the relay holds now in its worker's budget, or takes it out. */
void budget_update(struct relay *relay);
void budget_release(struct relay *relay);
/* Rests the leg's pipe at once if it has grown while memory is tight. Fails the relay if
 * it has still grown far, and past the limit. */
void budget_check_growth(struct leg *leg, size_t pool_before);
/* For a new connection. Both first release idle state, if that is needed. */
bool budget_allows_compression(struct worker *worker);
bool budget_allows_connection(struct worker *worker);
/* Gives back the compression memory of the leg's pipe. */
void leg_rest(struct leg *leg);

/* quota.c: max-connections-per-address */

/* Once the peer's address is known. Over the limit it sets `refusal`, and may fail the relay. */
void quota_count_peer(struct relay *relay);
/* Counts the client that a trusted proxy has `named`, if any, or returns why it is refused. */
enum failure quota_count_request(struct relay *relay, struct bytes named);
/* When a request has been answered, and the connection may go on to carry another client's. */
void quota_end_request(struct relay *relay);
void quota_release(struct relay *relay);

/* deadlines.c */

void deadlines_init(struct relay *relay);
/* Makes sure that the timer runs no later than the next deadline. Returns false without memory. */
bool deadlines_update(struct relay *relay);

/* tally.c: the metrics */

/* Counts from here on under `relay->route`, or under no route. */
void tally_move(struct relay *relay);
void tally_traffic(struct relay *relay);
void tally_agreement(struct relay *relay, const struct plan *plan);
void tally_end(struct relay *relay);

/* watch.c: recordings and the live page */

/* `forwarded` is the request's head as it goes upstream. */
void watch_request(struct relay *relay, struct bytes forwarded);
/* Once the pipes exist, and before the exchange goes. */
void watch_opening(struct relay *relay);
void watch_end(struct relay *relay);

/* report.c: the log */

/* A bounded copy of a peer's text; NULL if it is empty, or without memory. */
char *copy_for_log(struct bytes text);
void relay_report(const struct relay *relay);
