/* What the user has asked the probe to do. */
#pragma once

#include "base/buffer.h"
#include "config/arena.h"
#include "config/settings.h"

/* In the order of the words of --format. */
enum file_format { FILE_RECORDING, FILE_LINES, FILE_BASE64 };

/* Zeroed at the start. */
struct order {
    enum { ORDER_PROBE, ORDER_HELP, ORDER_VERSION } action;
    const char *file; /* "-" for standard input; NULL if it is a server to probe */
    enum file_format format;
    struct settings settings; /* that server, and the options that the proxy has too */
    const char *host;         /* for the Host field */
    struct buffer fields;     /* further lines of the request */
    struct buffer subprotocols;
    struct buffer script;   /* see script.h */
    int count;              /* of messages; 0 for no limit */
    uint64_t time;          /* in milliseconds; 0 for no limit */
    const char *dictionary; /* its file, or NULL */
    bool asks_brotli;
    bool json;
    struct arena arena;
};

/* Reads `arguments`, which end with NULL. On failure it leaves one line in `error`. */
enum order_result { ORDER_READ, ORDER_BAD_USAGE, ORDER_FAILED };
enum order_result order_read(struct order *order, char *const *arguments, struct buffer *error);

void order_release(struct order *order);

/* Reads `text` as the proxy reads its upstream. Otherwise appends to `why` what was expected. */
bool order_parse_url(struct arena *arena, struct bytes text, struct upstream *upstream,
                     struct buffer *why);
