/* A connection as the recorder knows it. The handshake is kept, because each file that the
 * connection appears in must have it. */
#pragma once

#include "observe/record.h"
#include "observe/recording/shelf.h"
#include "ws/frame.h"

#include <sys/queue.h>

struct conversation {
    uint64_t conn;
    uint64_t opened_at;
    const char *route;
    struct opening opening;
    size_t size; /* of its memory */

    /* The rest belongs to the recorder's thread. */
    TAILQ_ENTRY(conversation) link;
    bool in_file; /* its handshake is in the present file */
    bool resumed; /* it began before the present file did */
    bool ended;
    uint16_t close_code; /* of the first Close, or 0 */
    uint8_t close_reason[CONTROL_PAYLOAD_MAX];
    size_t close_reason_length;
    uint32_t sequence[LEG_COUNT]; /* for pcapng: the next TCP sequence number of each side */
    struct shelf_space messages;  /* for HAR */
};

/* Copies all that a RECORD_OPEN points to. The result is one block for free(), or NULL. */
struct conversation *conversation_new(const struct record *open);

/* The request's target, and the URL that the client asked for. */
struct bytes conversation_target(const struct conversation *conversation);
void conversation_append_url(const struct conversation *conversation, struct buffer *out);

/* What follows the first line of a request or response, for head_next_field. */
struct bytes fields_of(struct bytes head);
/* The value of the first field of this name; empty if there is none. */
struct bytes field_value(struct bytes head, const char *name);
