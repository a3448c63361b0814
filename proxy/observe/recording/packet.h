/* Made-up TCP segments over IPv4, as blocks of a pcapng file.
 *
 * Connection 258 runs from 10.0.1.2 to 192.0.2.1:80, whatever its real ends were. So no two look
 * alike, and Wireshark takes each for HTTP. */
#pragma once

#include "base/buffer.h"
#include "observe/metrics.h"

enum { SEGMENT_FIN = 0x01, SEGMENT_SYN = 0x02, SEGMENT_PUSH = 0x08, SEGMENT_ACK = 0x10 };

/* With its headers, within the 65,535 bytes of an IP packet. */
enum { SEGMENT_PAYLOAD_MAX = 65000 };

struct flow {
    uint64_t conn;
    uint64_t time;
    uint32_t sequence[LEG_COUNT]; /* the next of each side */
};

struct segment {
    enum leg_name from;
    uint8_t flags;
    struct bytes payload[2]; /* one after the other */
    struct bytes comment;    /* UTF-8; may be empty */
};

/* The section header and the one interface. */
void packet_append_file_header(struct buffer *out);

/* Appends one packet, and advances the flow. */
void packet_append(struct buffer *out, struct flow *flow, const struct segment *segment);
