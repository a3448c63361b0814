/* The plain conversation as a capture: a handshake without extensions, then a frame for each
 * message. Whatever packets cannot show is in their comments. */
#include "handshake/head.h"
#include "observe/recording/format.h"
#include "observe/recording/packet.h"

#include <inttypes.h>

/* Wireshark warns of a full window if this much, a quarter of it, went without an answer. */
#define ACKNOWLEDGE_EVERY (UINT32_C(1) << 28)

static struct flow flow_of(const struct conversation *conversation, uint64_t time) {
    struct flow flow = {conversation ? conversation->conn : 0, .time = time};
    if (conversation)
        memcpy(flow.sequence, conversation->sequence, sizeof flow.sequence);
    return flow;
}

/* Only packets that reach the file count, so the TCP stream never has a hole. */
static bool commit(struct output *output, struct conversation *conversation,
                   const struct flow *flow) {
    bool written = output_flush(output);
    if (written && conversation)
        memcpy(conversation->sequence, flow->sequence, sizeof flow->sequence);
    return written;
}

static void append_signal(struct buffer *out, struct flow *flow, enum leg_name from, uint8_t flags,
                          struct bytes comment) {
    packet_append(out, flow, &(struct segment){from, flags, .comment = comment});
}

/* The comment goes on the last segment, which is where Wireshark shows the message. */
static void append_data(struct buffer *out, struct flow *flow, enum leg_name from,
                        struct bytes header, struct bytes data, struct bytes comment) {
    uint32_t before = flow->sequence[from];
    do {
        struct segment segment = {from, SEGMENT_PUSH | SEGMENT_ACK,
                                  .payload = {header, bytes_take(&data, SEGMENT_PAYLOAD_MAX)}};
        if (data.length == 0)
            segment.comment = comment;
        packet_append(out, flow, &segment);
        header.length = 0;
    } while (data.length > 0);
    if (before / ACKNOWLEDGE_EVERY != flow->sequence[from] / ACKNOWLEDGE_EVERY)
        append_signal(out, flow, !from, SEGMENT_ACK, BYTES(""));
}

static void append_head(struct buffer *out, struct flow *flow, enum leg_name from,
                        struct bytes head) {
    struct buffer plain = {0};
    buffer_append(&plain, bytes_trim(bytes_take_until(&head, '\n')));
    for (struct field field; head_next_field(&head, &field);) {
        if (bytes_match(field.name, "Sec-WebSocket-Extensions"))
            continue;
        buffer_append(&plain, BYTES("\r\n"));
        /* Wireshark does not know "websocket" with a space after it. */
        buffer_append(&plain, bytes_trim(field.line));
    }
    buffer_append(&plain, BYTES("\r\n\r\n"));
    append_data(out, flow, from, BYTES(""), buffer_bytes(&plain), BYTES(""));
    out->failed |= plain.failed;
    buffer_release(&plain);
}

static bool begin(struct output *output) {
    packet_append_file_header(&output->text);
    return output_flush(output);
}

static bool write_open(struct output *output, struct conversation *conversation, uint64_t time) {
    const struct opening *opening = &conversation->opening;
    char address[IP_TEXT_SIZE];
    struct buffer comment = {0};
    buffer_print(&comment, "conn %" PRIu64 "%s from %s to %s, route %s, mode %s",
                 conversation->conn, conversation->resumed ? " (resumed)" : "",
                 ip_address_text(&opening->client, address), opening->upstream, conversation->route,
                 mode_name(opening->mode));
    struct buffer *out = &output->text;
    struct flow flow = {conversation->conn, .time = time};
    append_signal(out, &flow, LEG_CLIENT, SEGMENT_SYN, buffer_bytes(&comment));
    append_signal(out, &flow, LEG_UPSTREAM, SEGMENT_SYN | SEGMENT_ACK, BYTES(""));
    append_signal(out, &flow, LEG_CLIENT, SEGMENT_ACK, BYTES(""));
    append_head(out, &flow, LEG_CLIENT, opening->legs[LEG_CLIENT].request);
    append_head(out, &flow, LEG_UPSTREAM, opening->legs[LEG_CLIENT].response);
    buffer_release(&comment);
    return commit(output, conversation, &flow);
}

/* Not even a client's frame is masked: Wireshark unmasks only the first 256 KiB of one. */
static void append_frame(struct buffer *out, struct flow *flow, const struct record *record,
                         struct buffer *comment) {
    static const uint8_t opcodes[] = {
        [RECORD_TEXT] = OPCODE_TEXT, [RECORD_BINARY] = OPCODE_BINARY, [RECORD_PING] = OPCODE_PING,
        [RECORD_PONG] = OPCODE_PONG, [RECORD_CLOSE] = OPCODE_CLOSE,
    };
    struct content content = record_content(record);
    if (content.truncated)
        buffer_print(comment, "truncated: %zu of %" PRIu64 " bytes", content.bytes.length,
                     record->size);
    else if (record->by_proxy)
        buffer_print(comment, "sent by the proxy");
    struct frame_header frame = {content.bytes.length, .opcode = opcodes[record->type],
                                 .final = true};
    uint8_t space[FRAME_HEADER_MAX];
    struct bytes header = {space, frame_write_header(&frame, space)};
    append_data(out, flow, record->from, header, content.bytes, buffer_bytes(comment));
}

static bool write_record(struct output *output, struct conversation *conversation,
                         const struct record *record) {
    struct flow flow = flow_of(conversation, record->time);
    struct buffer comment = {0};
    if (record->type == RECORD_END) {
        struct closure closure = record_closure(record);
        buffer_print(&comment, "close %u: ", closure.code);
        buffer_append(&comment, closure.reason);
        append_signal(&output->text, &flow, record->from, SEGMENT_ACK, buffer_bytes(&comment));
    } else {
        append_frame(&output->text, &flow, record, &comment);
    }
    buffer_release(&comment);
    return commit(output, conversation, &flow);
}

static bool write_gap(struct output *output, struct conversation *conversation,
                      const struct gap *gap) {
    struct flow flow = flow_of(conversation, gap->time);
    struct buffer comment = {0};
    buffer_append_text(&comment, "gap: ");
    append_gap_sentence(&comment, gap);
    append_signal(&output->text, &flow, gap->from, SEGMENT_ACK, buffer_bytes(&comment));
    buffer_release(&comment);
    return commit(output, conversation, &flow);
}

static uint64_t leave(struct output *output, struct conversation *conversation, uint64_t time) {
    if (!conversation->ended)
        return 0;
    struct flow flow = flow_of(conversation, time);
    append_signal(&output->text, &flow, LEG_UPSTREAM, SEGMENT_FIN | SEGMENT_ACK, BYTES(""));
    append_signal(&output->text, &flow, LEG_CLIENT, SEGMENT_FIN | SEGMENT_ACK, BYTES(""));
    append_signal(&output->text, &flow, LEG_UPSTREAM, SEGMENT_ACK, BYTES(""));
    commit(output, conversation, &flow);
    return 0;
}

const struct format pcapng_format = {begin, write_open, write_record, write_gap, .leave = leave};
