/* WebSocket frames as a peer writes and reads them. It shares no code with proxy/ws. */
#pragma once

#include "support/peer.h"

/* The parts of a frame's first byte. */
enum { FIN = 0x80, RSV1 = 0x40, RSV2 = 0x20, RSV3 = 0x10, OPCODE = 0x0f };
enum { MORE = 0, TEXT = 1, BINARY = 2, CLOSE = 8, PING = 9, PONG = 10 };

void frames_put(struct buffer *stream, bool masked, uint8_t first_byte, struct bytes payload);

/* Appends a message or control frame to a transcript, such as `ping(now) text(Hello) `. */
void transcript_add(struct buffer *transcript, uint8_t opcode, struct bytes payload);

struct heard_frame {
    uint8_t first_byte;
    size_t length;
    uint32_t mask;
};

/* What a strict receiver makes of a stream. */
struct hearing {
    struct buffer transcript;
    struct heard_frame *data_frames;
    size_t data_frame_count;
    bool ends_in_frame;
    bool has_grown; /* a compressed message of one frame is longer than it would be plain */
};

/* Fails the test on anything that RFC 6455 or RFC 7692 forbids, but for the content of text. */
struct hearing hear(struct bytes stream, bool masked, struct codec_terms terms);
void hearing_release(struct hearing *hearing);
