/* The bounded queue between the workers and the recorder's thread.
 *
 * Messages that find it full are dropped, and a gap takes their place. Handshakes have room of
 * their own, and a connection whose handshake got in never loses its Close or its end. */
#pragma once

#include "observe/recording/conversation.h"
#include "observe/recording/shared.h"

enum entry_kind {
    ENTRY_RECORD,
    ENTRY_GAP,    /* `record` has the time of the first that was dropped */
    ENTRY_SWITCH, /* what follows goes to `scribe`, or nowhere if that is NULL */
};

struct entry {
    STAILQ_ENTRY(entry) link;
    enum entry_kind kind;
    struct conversation *conversation; /* NULL for a gap in connections that did not get in */
    struct record record;              /* its `route` and `opening` are in `conversation` */
    bool filtered;                     /* a Close or an end that is noted, but not written */
    uint64_t dropped;
    struct scribe *scribe;
};

struct record_queue;

/* `shared` outlives it. NULL without memory. */
struct record_queue *record_queue_new(struct recorder_shared *shared);
/* It is empty by then, and every connection has ended. */
void record_queue_free(struct record_queue *queue);

/* The bytes of messages that may wait. One message may overshoot it. */
void record_queue_set_capacity(struct record_queue *queue, size_t capacity);

/* Copies a record. A connection's records come from one thread, from RECORD_OPEN to RECORD_END. */
void record_queue_add(struct record_queue *queue, const struct record *record, bool filtered);

/* Takes over an ENTRY_SWITCH that came from malloc(). */
void record_queue_add_switch(struct record_queue *queue, struct entry *entry);

/* Nothing more will be added. */
void record_queue_close(struct record_queue *queue);

/* Waits for entries, shows each to `handle` and frees it; a conversation goes with its RECORD_END.
 * Returns false if those were the last. */
bool record_queue_drain(struct record_queue *queue, void (*handle)(void *, const struct entry *),
                        void *owner);
