#include "observe/recording/packet.h"

#include <arpa/inet.h>

enum {
    BLOCK_SECTION = 0x0a0d0d0a,
    BLOCK_INTERFACE = 1,
    BLOCK_PACKET = 6,
    BYTE_ORDER_MAGIC = 0x1a2b3c4d,
    OPTION_COMMENT = 1,
    OPTION_APPLICATION = 4,
    LINK_RAW_IP = 101,

    IP_HEADER_SIZE = 20,
    TCP_HEADER_SIZE = 20,
    SERVER_PORT = 80,
    FIRST_CLIENT_PORT = 49152,
};

#define CLIENT_NETWORK UINT32_C(0x0a000000)
#define SERVER_ADDRESS UINT32_C(0xc0000201)

/* The largest segment size and window scale, or Wireshark would report a full window. */
#define SYN_OPTIONS BYTES("\x02\x04\xff\xd7\x01\x03\x03\x0e")

/* Blocks are in this machine's byte order, which the magic number tells the reader. */

static void append_16(struct buffer *out, uint16_t value) {
    buffer_append(out, (struct bytes){(const uint8_t *)&value, sizeof value});
}

static void append_32(struct buffer *out, uint32_t value) {
    buffer_append(out, (struct bytes){(const uint8_t *)&value, sizeof value});
}

static void pad(struct buffer *out) {
    buffer_append(out, (struct bytes){(const uint8_t[3]){0}, -out->length % 4});
}

static size_t begin_block(struct buffer *out, uint32_t type) {
    size_t start = out->length;
    append_32(out, type);
    append_32(out, 0);
    return start;
}

static void end_block(struct buffer *out, size_t start, uint16_t option, struct bytes value) {
    if (value.length > 0) {
        value.length = size_min(value.length, UINT16_MAX);
        append_16(out, option);
        append_16(out, (uint16_t)value.length);
        buffer_append(out, value);
        pad(out);
        append_32(out, 0);
    }
    uint32_t length = (uint32_t)(out->length - start + sizeof length);
    append_32(out, length);
    if (!out->failed)
        memcpy(out->data + start + 4, &length, sizeof length);
}

void packet_append_file_header(struct buffer *out) {
    size_t start = begin_block(out, BLOCK_SECTION);
    append_32(out, BYTE_ORDER_MAGIC);
    append_16(out, 1); /* version 1.0 */
    append_16(out, 0);
    append_32(out, UINT32_MAX); /* a section of unknown length */
    append_32(out, UINT32_MAX);
    end_block(out, start, OPTION_APPLICATION, BYTES("wspress " WSPRESS_VERSION));

    start = begin_block(out, BLOCK_INTERFACE);
    append_16(out, LINK_RAW_IP);
    append_16(out, 0);
    append_32(out, 0); /* packets are never cut */
    end_block(out, start, 0, BYTES(""));
}

/* RFC 1071. */
static void set_checksum(uint8_t *field, uint64_t sum, struct bytes data) {
    for (size_t i = 0; i + 1 < data.length; i += 2)
        sum += (uint32_t)data.data[i] << 8 | data.data[i + 1];
    if (data.length % 2)
        sum += (uint32_t)data.data[data.length - 1] << 8;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    field[0] = (uint8_t)(~sum >> 8);
    field[1] = (uint8_t)~sum;
}

static void append_datagram(struct buffer *out, const struct flow *flow,
                            const struct segment *segment, struct bytes options, uint32_t size) {
    enum leg_name from = segment->from;
    const uint32_t addresses[LEG_COUNT] = {CLIENT_NETWORK | (flow->conn & 0xffffff),
                                           SERVER_ADDRESS};
    const uint32_t ports[LEG_COUNT] = {FIRST_CLIENT_PORT + (flow->conn >> 24 & 0x3fff),
                                       SERVER_PORT};
    uint32_t tcp_words = (uint32_t)(TCP_HEADER_SIZE + options.length) / 4;
    const uint32_t headers[] = {
        0x45000000 | size,              /* version 4, five words of header */
        0x00004000,                     /* do not fragment */
        0x40000000 | IPPROTO_TCP << 16, /* 64 hops */
        addresses[from],
        addresses[!from],
        ports[from] << 16 | ports[!from],
        flow->sequence[from],
        segment->flags & SEGMENT_ACK ? flow->sequence[!from] : 0,
        tcp_words << 28 | (uint32_t)segment->flags << 16 | UINT16_MAX,
        0,
    };
    size_t start = out->length;
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        append_32(out, htonl(headers[i]));
    buffer_append(out, options);
    buffer_append(out, segment->payload[0]);
    buffer_append(out, segment->payload[1]);
    if (out->failed)
        return;
    uint8_t *ip = out->data + start;
    uint8_t *tcp = ip + IP_HEADER_SIZE;
    size_t tcp_size = size - IP_HEADER_SIZE;
    uint64_t pseudo_header = (uint64_t)addresses[0] + addresses[1] + IPPROTO_TCP + tcp_size;
    set_checksum(ip + 10, 0, (struct bytes){ip, IP_HEADER_SIZE});
    set_checksum(tcp + 16, pseudo_header, (struct bytes){tcp, tcp_size});
}

void packet_append(struct buffer *out, struct flow *flow, const struct segment *segment) {
    struct bytes options = segment->flags & SEGMENT_SYN ? SYN_OPTIONS : BYTES("");
    uint32_t payload_size = (uint32_t)(segment->payload[0].length + segment->payload[1].length);
    uint32_t size = IP_HEADER_SIZE + TCP_HEADER_SIZE + (uint32_t)options.length + payload_size;
    size_t start = begin_block(out, BLOCK_PACKET);
    append_32(out, 0); /* the interface, whose unit of time is the microsecond */
    append_32(out, (uint32_t)(flow->time >> 32));
    append_32(out, (uint32_t)flow->time);
    append_32(out, size);
    append_32(out, size);
    append_datagram(out, flow, segment, options, size);
    pad(out);
    end_block(out, start, OPTION_COMMENT, segment->comment);
    flow->sequence[segment->from] +=
        payload_size + (segment->flags & (SEGMENT_SYN | SEGMENT_FIN) ? 1 : 0);
}
