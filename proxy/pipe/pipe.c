#include "pipe/pipe.h"

#include "ws/close.h"

void pipe_init(struct pipe *pipe, struct pipe_shared *shared, const struct pipe_tuning *tuning,
               const struct pipe_plan *plan) {
    /* A tunnel enforces nothing, so its observer is shown whatever can be decoded. */
    static const struct pipe_tuning lenient = {.max_message = UINT64_MAX};
    *pipe = (struct pipe){
        .state = plan->verbatim ? PIPE_VERBATIM : PIPE_OPEN,
        .reader = {shared, plan->verbatim ? &lenient : tuning, plan->from,
                   .from_client = plan->from_client, .quirks = plan->from_quirks},
        .writer = {shared, tuning, plan->to, .masks = plan->from_client, .quirks = plan->to_quirks},
    };
}

void pipe_release(struct pipe *pipe) {
    reader_release(&pipe->reader);
    writer_release(&pipe->writer);
}

static void skim(struct pipe *pipe, struct bytes in) {
    const struct frame_header *header = &pipe->reader.frames.header;
    while (reader_skim(&pipe->reader, &in)) {
        if (header->opcode == OPCODE_CLOSE && pipe->close_code == 0) {
            uint16_t code = close_code(buffer_bytes(&pipe->reader.control));
            pipe->close_code = code != 0 ? code : CLOSE_NO_STATUS;
        }
        if (pipe->state == PIPE_VERBATIM && !opcode_is_control(header->opcode)) {
            pipe->messages += header->final;
            pipe->plain_bytes += header->length;
        }
    }
}

static void account(struct pipe *pipe, const struct piece *piece) {
    if (!opcode_is_control(piece->opcode)) {
        pipe->messages += piece_ends_message(piece);
        pipe->plain_bytes += piece->data.length;
    } else if (piece->opcode == OPCODE_CLOSE) {
        pipe->close_code = close_code(piece->data);
    }
}

static void show(struct pipe *pipe, const struct piece *piece, uint64_t bytes_out) {
    if (pipe->observer)
        pipe->observer->see(pipe->observer,
                            &(struct sighting){piece, pipe->unsighted, bytes_out, false});
    pipe->unsighted = 0;
}

/* Stands beside the results of reader_next. */
enum { TURN_OVER = READER_PIECE + 1 };

static uint64_t begin_turn(const struct pipe *pipe) {
    *pipe->reader.shared->toil = 0;
    return pipe->plain_bytes;
}

static int next_piece(struct pipe *pipe, struct bytes *in, uint64_t turn_began_at,
                      struct piece *piece) {
    bool has_had_enough =
        pipe->plain_bytes - turn_began_at >= PIECE_MAX || *pipe->reader.shared->toil >= TURN_TOIL;
    if (has_had_enough && (in->length > 0 || pipe->reader.decoder_full))
        return TURN_OVER;
    size_t before = in->length;
    int status = reader_next(&pipe->reader, in, piece);
    pipe->unsighted += before - in->length;
    return status;
}

int pipe_watch(struct pipe *pipe, struct bytes *in) {
    uint64_t turn_began_at = begin_turn(pipe);
    while (pipe->observer && pipe->close_code == 0) {
        struct piece piece;
        int status = next_piece(pipe, in, turn_began_at, &piece);
        if (status == READER_STARVED || status == TURN_OVER)
            return status == TURN_OVER ? PIPE_HAS_MORE : PIPE_DRAINED;
        if (status == READER_PIECE) {
            show(pipe, &piece, pipe->unsighted);
            account(pipe, &piece);
        } else {
            pipe->observer->lose_sight(pipe->observer, -status);
            pipe->observer = NULL;
            reader_release(&pipe->reader);
        }
    }
    skim(pipe, bytes_take(in, in->length));
    return PIPE_DRAINED;
}

static struct bytes ping_payload(const struct pipe *pipe) {
    return (struct bytes){(const uint8_t *)pipe->ping_token, sizeof pipe->ping_token};
}

static bool answers_own_ping(const struct pipe *pipe, const struct piece *piece) {
    return piece->opcode == OPCODE_PONG && pipe->ping_token[0] != 0 &&
           bytes_same(piece->data, ping_payload(pipe));
}

int pipe_feed(struct pipe *pipe, struct bytes *in, struct buffer *out) {
    uint64_t turn_began_at = begin_turn(pipe);
    while (pipe->state == PIPE_OPEN) {
        struct piece piece;
        int status = next_piece(pipe, in, turn_began_at, &piece);
        if (status == READER_STARVED || status == TURN_OVER)
            return status == TURN_OVER ? PIPE_HAS_MORE : PIPE_DRAINED;
        if (status < 0)
            return status;
        if (answers_own_ping(pipe, &piece)) {
            pipe->unsighted = 0;
            continue;
        }
        size_t before = out->length;
        if (!writer_put(&pipe->writer, &piece, out))
            return -FAILURE_NO_MEMORY;
        show(pipe, &piece, out->length - before);
        account(pipe, &piece);
        if (piece.opcode == OPCODE_CLOSE) {
            pipe->state = PIPE_CLOSED;
            pipe_release(pipe);
        }
    }
    skim(pipe, bytes_take(in, in->length));
    return PIPE_DRAINED;
}

const char *pipe_fault(const struct pipe *pipe) {
    return pipe->reader.decoder ? pipe->reader.decoder->fault : NULL;
}

bool pipe_between_messages(const struct pipe *pipe) {
    return splitter_at_boundary(&pipe->reader.frames) &&
           pipe->reader.message_opcode == OPCODE_CONTINUATION;
}

/* Whether a frame of the proxy's own can be written now. */
static bool between_frames(const struct pipe *pipe) {
    if (pipe->state == PIPE_VERBATIM)
        return splitter_at_boundary(&pipe->reader.frames);
    return pipe->writer.state != WRITER_IN_FRAME;
}

void pipe_ping(struct pipe *pipe, struct pipe *back, struct buffer *out) {
    if (pipe->state != PIPE_OPEN || back->state != PIPE_OPEN || !between_frames(pipe))
        return;
    /* RFC 6455 allows a ping between fragments, but many receivers take it for one of them. */
    if (pipe->writer.continuing)
        return;
    /* At random, so that neither a peer's pongs nor another proxy's are taken for ours. */
    while (back->ping_token[0] == 0) {
        struct mask_source *random = &pipe->writer.shared->masks;
        if (!mask_source_next(random, &back->ping_token[1]) ||
            !mask_source_next(random, &back->ping_token[0]))
            return;
    }
    writer_put(&pipe->writer, &(struct piece){ping_payload(back), 0, OPCODE_PING, true}, out);
}

void pipe_close(struct pipe *pipe, uint16_t code, const char *reason, struct buffer *out) {
    if (pipe->state == PIPE_CLOSED || pipe->state == PIPE_CUT)
        return;
    uint8_t payload[CONTROL_PAYLOAD_MAX];
    struct piece close = {close_write(code, reason, payload), 0, OPCODE_CLOSE, true};
    size_t before = out->length;
    bool closed =
        pipe->close_code != 0 || (between_frames(pipe) && writer_put(&pipe->writer, &close, out));
    if (pipe->observer && out->length > before)
        pipe->observer->see(pipe->observer,
                            &(struct sighting){&close, 0, out->length - before, true});
    pipe->state = closed ? PIPE_CLOSED : PIPE_CUT;
    reader_stop(&pipe->reader);
    writer_release(&pipe->writer);
}

void pipe_rest(struct pipe *pipe) {
    reader_rest(&pipe->reader);
    writer_rest(&pipe->writer);
}
