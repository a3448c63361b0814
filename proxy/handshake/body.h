/* Where an HTTP message's body ends. llhttp decides; the bytes themselves pass untouched.
 *
 * The functions that return text give the reason for refusing a message, or NULL. */
#pragma once

#include "handshake/head.h"
#include "handshake/lax_chunks.h"

#include <llhttp.h>

/* It must not move once begun. */
struct body {
    llhttp_t parser;
    bool complete;
    bool chunked_request;
    bool chunked_response;
    bool overruled_length;    /* a chunked response has a Content-Length, which must not pass */
    struct lax_chunks chunks; /* for such a response */
    uint32_t last_bytes;      /* the latest four, with the very last lowest */
};

/* Checks every field, and refuses framing that two servers could read differently.
 * With `early_key`, a request that declares no body has one of 8 bytes. */
const char *body_begin_request(struct body *body, const struct head *head, bool early_key);

/* Looks only at the framing fields: whatever else a server sends is for its client to judge. */
const char *body_begin_response(struct body *body, const struct head *head);

/* Whether nothing but the end of the connection marks the end of this response's body. */
bool body_runs_to_close(const struct body *body);

/* Moves bytes from `in` to `out` up to the body's end. On a fault it moves none. */
const char *body_pass(struct body *body, struct bytes *in, struct buffer *out);
