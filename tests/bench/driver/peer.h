/* One end of a WebSocket connection, client or server. It sends a stream's messages in order, and
 * fails unless those it receives are the stream's messages in order. */
#pragma once

#include "driver/channel.h"
#include "driver/frame.h"
#include "support/checker.h"
#include "support/deflater.h"
#include "support/stream.h"

/* What a handshake settled for one end. */
struct terms {
    bool deflate;
    bool takeover; /* this and `window_bits` are for sending */
    int window_bits;
};

struct tally {
    uint64_t messages;
    uint64_t wire_bytes; /* with frame headers */
};

/* How far the frames that arrive have been read. */
struct reading {
    uint8_t header[FRAME_HEADER_MAX];
    size_t header_length;
    struct frame frame;
    uint64_t payload_left; /* 0 while reading a header */
    bool within_message;
    struct checker checker;
};

struct peer {
    struct channel channel;
    bool is_client;
    struct terms terms;
    const struct stream *stream;
    size_t first_position; /* in the stream */

    struct tally sent;
    struct deflater *deflater;
    struct buffer deflated;

    struct tally received;
    struct reading reading;
    bool close_received;
};

/* These only queue; channel_flush sends. */
void peer_queue_message(struct peer *peer);
void peer_queue_close(struct peer *peer);

/* Reads once and checks what came. False if nothing had. */
bool peer_receive(struct peer *peer);

void peer_release(struct peer *peer);
