/* The back half of a pipe: frames, compresses and masks for the other leg.
 *
 * Toward a plain leg, one frame in is one frame out. Toward a compressed leg, a message is one
 * frame. Either holds back up to `max_buffer` for that, and streams what is larger. */
#pragma once

#include "pipe/piece.h"
#include "pipe/quirks.h"
#include "pipe/shared.h"
#include "pipe/tuning.h"

enum writer_state {
    WRITER_HOLDING,              /* nothing of the current frame or message has gone out */
    WRITER_IN_FRAME,             /* a large frame's header is out, and its payload follows */
    WRITER_STREAMING_PLAIN,      /* going out as fragments */
    WRITER_STREAMING_COMPRESSED, /* the same, through the encoder */
};

/* The owner sets the members above `continuing`, and zeroes the rest. */
struct writer {
    struct pipe_shared *shared;
    const struct pipe_tuning *tuning;
    struct codec_terms terms;
    bool masks;
    struct quirks quirks;

    bool continuing;    /* the next data frame is a continuation */
    bool interruptible; /* the source has frames of this message to come, so maybe a ping first */
    enum writer_state state;
    enum opcode opcode;
    uint32_t mask; /* for the next byte, in WRITER_IN_FRAME */
    struct encoder *encoder;
    struct buffer held;   /* plain bytes that have not gone out */
    size_t held_encoded;  /* how many of them the encoder has seen */
    struct buffer packed; /* what it made of those */
};

/* Appends to `out` whatever `piece` lets go. Returns false without memory; `out` then still ends
 * with a whole frame, unless the state is WRITER_IN_FRAME. */
bool writer_put(struct writer *writer, const struct piece *piece, struct buffer *out);

void writer_rest(struct writer *writer);
/* Forgets what is held. Control frames can still be written. */
void writer_release(struct writer *writer);
