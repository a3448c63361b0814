/* The sink behind the page. It keeps the handshakes of the open connections on routes with
 * `inspect`, and copies messages only of those that somebody is watching. */
#pragma once

#include "base/buffer.h"
#include "config/config.h"
#include "observe/recording/conversation.h"

struct inspector;

/* NULL without memory. */
struct inspector *inspector_new(void);
/* Once the workers have stopped. NULL is ignored. */
void inspector_free(struct inspector *inspector);

struct sink *inspector_sink(struct inspector *inspector);

/* How far a reader has got. Zeroed at the start. */
struct cursor {
    uint64_t watch; /* changes if nobody asked for so long that copying stopped */
    uint64_t next;
};

enum sight {
    SIGHT_UNKNOWN,  /* no such connection is open, or it began without `inspect` */
    SIGHT_WITHHELD, /* a reload has switched `inspect` off for its route */
    SIGHT_OPEN,
    SIGHT_CLOSED,
};

struct inspection {
    enum sight sight;
    struct cursor cursor;
    uint64_t dropped;               /* records between the given cursor and these */
    struct buffer records;          /* for backlog_unpack; to be released */
    struct conversation *handshake; /* in a watch's first answer, if it was kept; to be freed */
};

/* Watches `conn` for the next few seconds, and returns what has come since `cursor`. `config` is
 * the one in force, so that a reload can switch inspection off. For one thread only. */
struct inspection inspector_read(struct inspector *inspector, const struct config *config,
                                 uint64_t conn, struct cursor cursor);
