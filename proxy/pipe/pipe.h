/* One direction of a WebSocket relay: one leg's frames in, the other leg's frames out.
 * It has no socket and no clock. */
#pragma once

#include "pipe/observer.h"
#include "pipe/reader.h"
#include "pipe/writer.h"

struct pipe_plan {
    bool from_client;
    bool verbatim;           /* the owner passes the bytes on itself, and calls pipe_watch */
    struct codec_terms from; /* how the source leg sends */
    struct codec_terms to;   /* how the other leg is sent to */
    struct quirks from_quirks;
    struct quirks to_quirks;
};

enum pipe_state {
    PIPE_OPEN,
    PIPE_VERBATIM,
    PIPE_CLOSED, /* it has written a Close, and writes nothing more */
    PIPE_CUT,    /* it was ended in the middle of a frame, so not even a Close can follow */
};

/* Others may read the members above `reader`. */
struct pipe {
    enum pipe_state state;
    uint16_t close_code; /* of the Close that the source sent; 0 until it has */
    uint64_t messages;
    uint64_t plain_bytes;      /* of those messages; in a verbatim pipe, their payload as it came */
    struct observer *observer; /* the owner may set it before the first input */
    struct reader reader;
    struct writer writer;
    uint64_t unsighted;     /* input that the observer has not been told of */
    uint32_t ping_token[2]; /* the payload of our own pings to the source; zero before the first */
};

/* `shared` and `tuning` outlive the pipe. It takes no memory until data comes. */
void pipe_init(struct pipe *pipe, struct pipe_shared *shared, const struct pipe_tuning *tuning,
               const struct pipe_plan *plan);
/* Also safe on a zeroed pipe. */
void pipe_release(struct pipe *pipe);

enum {
    PIPE_DRAINED = 0,  /* all of the input is dealt with */
    PIPE_HAS_MORE = 1, /* its turn is over: call again with the rest, even if that is nothing */
};

/* Reads frames from the front of `in`, and appends frames to `out`: at most `max_buffer` and a few
 * pieces in one call, however well the input compresses. A pipe that is closed or cut only looks
 * for the source's Close.
 *
 * Returns one of the above, or a negative `enum failure`. `out` then holds all that came before
 * the fault, and the owner must call pipe_close. */
int pipe_feed(struct pipe *pipe, struct bytes *in, struct buffer *out);

/* After a failure, and before pipe_close: a lasting text with the detail, or NULL. */
const char *pipe_fault(const struct pipe *pipe);

/* Follows the frames that pass by a verbatim pipe, to count them and to know where they end. For an
 * observer it also decodes them. The owner passes on what this takes from `in`, which it does in
 * turns, like pipe_feed. It never fails. */
int pipe_watch(struct pipe *pipe, struct bytes *in);

/* Whether the input so far ends with a whole message, so that closing would cut none short. */
bool pipe_between_messages(const struct pipe *pipe);

/* Appends a ping of the proxy's own to the output, if one fits now. `back` is the opposite pipe,
 * which will drop the pong. */
void pipe_ping(struct pipe *pipe, struct pipe *back, struct buffer *out);

/* Ends the output with a Close of the proxy's own, or cuts it if none fits. A message under way
 * stays unfinished, so the receiver never takes it for whole. Does nothing the second time. */
void pipe_close(struct pipe *pipe, uint16_t code, const char *reason, struct buffer *out);

/* Gives back the compression memory that a quiet direction can do without. */
void pipe_rest(struct pipe *pipe);
