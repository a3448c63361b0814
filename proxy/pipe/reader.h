/* The front half of a pipe: unmasks, inflates and checks what one leg sends. */
#pragma once

#include "pipe/piece.h"
#include "pipe/quirks.h"
#include "pipe/shared.h"
#include "pipe/tuning.h"
#include "ws/splitter.h"
#include "ws/utf8.h"

/* The owner sets the first five members and zeroes the rest. */
struct reader {
    struct pipe_shared *shared;
    const struct pipe_tuning *tuning;
    struct codec_terms terms;
    bool from_client;
    struct quirks quirks;

    bool compressed;
    bool decoder_full;          /* it has more to give, even without input */
    enum opcode message_opcode; /* OPCODE_CONTINUATION between messages */
    struct utf8_check utf8;
    uint64_t inflated; /* of this message */
    struct decoder *decoder;
    struct splitter frames;
    struct buffer control; /* a control frame's payload, while it arrives in parts */
};

enum { READER_STARVED = 0, READER_PIECE = 1 };

/* Takes the next piece from the front of `in`. Returns READER_PIECE, READER_STARVED once `in` is
 * used up, or a negative `enum failure`, after which only reader_skim may be called. */
int reader_next(struct reader *reader, struct bytes *in, struct piece *piece);

/* Passes over frames without judging or decoding them, from wherever reader_next left off.
 * Returns true each time a frame ends, with its header in `frames.header`. If that is a Close,
 * `control` holds the start of its payload. */
bool reader_skim(struct reader *reader, struct bytes *in);

void reader_rest(struct reader *reader);
/* Gives back all that reader_skim does not need. */
void reader_stop(struct reader *reader);
void reader_release(struct reader *reader);
