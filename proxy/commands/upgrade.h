/* The client's half of the opening handshake (RFC 6455 4.1), with a browser's offer of
 * compression. It has no socket. */
#pragma once

#include "commands/endpoint.h"
#include "handshake/head.h"

struct upgrade_request {
    const char *host;
    const char *target;
    struct bytes subprotocols; /* a comma-separated list; may be empty */
    struct bytes fields;       /* further lines, each with its CRLF */
    bool offers_brotli;        /* alone, in place of the browser's offer */
};

/* Zeroed at the start. */
struct upgrade {
    char accept_value[ACCEPT_VALUE_SIZE];
    struct bytes subprotocols;
    bool offers_brotli;
    struct head response;
    struct codec_terms terms; /* how the server sends, once it has agreed */
};

/* Appends the request. Its `subprotocols` outlive `upgrade`.
 * Returns false without memory or randomness. */
bool upgrade_write_request(struct upgrade *upgrade, const struct upgrade_request *request,
                           struct buffer *out);

enum upgrade_progress { UPGRADE_PARTIAL, UPGRADE_DONE, UPGRADE_FAILED };

/* Takes the response from the front of `in`. With UPGRADE_FAILED it appends the cause to `fault`,
 * as one line in which the server's text is escaped. */
enum upgrade_progress upgrade_read_response(struct upgrade *upgrade, struct bytes *in,
                                            struct buffer *fault);

void upgrade_release(struct upgrade *upgrade);
