/* Gathers what a file says of the servers that its connections went to. */
#pragma once

#include "commands/traffic/outline.h"

/* Zeroed at the start. Others may read the members above `mention`. The text is as it came. */
struct servers {
    bool any;
    bool differ;
    struct buffer url;        /* of the first, without path or query */
    struct buffer extensions; /* the first answer that names any */

    struct mention {
        struct buffer url;
        struct buffer extensions;
        bool is_proxied;   /* a recording proxy has named its upstream */
        bool lacks_scheme; /* `url` is the HOST:PORT of a recording proxy's upstream */
        bool tls;
    } mention; /* of the connection that is being read */
    bool header_is_extensions;
    struct buffer header_value;
};

/* Takes a value from the outline, and ignores those that are not about a server. */
void servers_take(struct servers *servers, enum spot spot, struct bytes text);
void servers_end_header(struct servers *servers);

/* Ends a JSONL record or a HAR entry. `counts` says that it was a WebSocket's. */
void servers_end_mention(struct servers *servers, bool counts);

void servers_release(struct servers *servers);
