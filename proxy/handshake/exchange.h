/* The HTTP on one connection: requests and their responses, one pair at a time, until the server
 * switches protocols. Bytes in, bytes and steps out; it has no socket and no clock. */
#pragma once

#include "base/failure.h"
#include "handshake/body.h"
#include "handshake/negotiation.h"
#include "handshake/request.h"

enum request_state {
    REQUEST_HEAD,
    REQUEST_READ, /* waiting for exchange_forward */
    REQUEST_BODY,
    REQUEST_SENT,
};

enum response_state {
    RESPONSE_NOT_DUE,
    RESPONSE_HEAD,
    RESPONSE_BODY,
    RESPONSE_SENT, /* before the request's body has ended */
};

/* The owner sets `max_head`, zeroes the rest, and may read all of it. It must not move. */
struct exchange {
    size_t max_head;
    enum request_state request_state;
    enum response_state response_state;
    struct request request;
    struct body request_body;
    struct head response;
    struct body response_body;
    const char *bar; /* why no further request is taken, or NULL */
    int status;      /* of the latest response */
    struct policy policy;
    struct plan plan;  /* after STEP_WEBSOCKET */
    const char *fault; /* after a failure: a lasting text with the detail, or NULL */
};

/* What the functions below return, unless it is a negative `enum failure`. */
enum exchange_step {
    STEP_DRAINED,   /* all of the input is dealt with */
    STEP_WAIT,      /* the rest of the input must wait for the other side */
    STEP_REQUEST,   /* `request` is ready: choose an upstream, and call exchange_forward */
    STEP_ANSWERED,  /* a request and its response are both through; go on with the rest */
    STEP_WEBSOCKET, /* the rest of both inputs is WebSocket frames, under `plan` */
    STEP_TUNNEL,    /* the rest of both inputs is some other protocol */
};

/* Each takes bytes from the front of `in`, and appends what the other side is to get. */
int exchange_from_client(struct exchange *exchange, struct bytes *in, struct buffer *out);
int exchange_from_upstream(struct exchange *exchange, struct bytes *in, struct buffer *out);

/* Appends the request's head as the upstream is to get it. */
void exchange_forward(struct exchange *exchange, const struct forwarding *forwarding,
                      struct buffer *out);

/* After STEP_WEBSOCKET: appends the 101 as the client got it. */
void exchange_write_answer(const struct exchange *exchange, struct buffer *out);

/* Whether no request is under way. */
bool exchange_is_idle(const struct exchange *exchange);

/* Appends the proxy's own response for `failure`, if the client can still be given one. */
void exchange_refuse(const struct exchange *exchange, enum failure failure, struct buffer *out);

void exchange_release(struct exchange *exchange);
