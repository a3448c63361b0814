#include "observe/recording/conversation.h"

#include "handshake/head.h"

#include <stdlib.h>

static struct bytes keep(uint8_t **space, struct bytes bytes) {
    struct bytes copy = {*space, bytes.length};
    if (bytes.length > 0)
        *space = mempcpy(*space, bytes.data, bytes.length);
    return copy;
}

static const char *keep_text(uint8_t **space, const char *text) {
    return (const char *)keep(space, (struct bytes){(const uint8_t *)text, strlen(text) + 1}).data;
}

struct conversation *conversation_new(const struct record *open) {
    struct opening opening = *open->opening;
    size_t size = sizeof(struct conversation) + strlen(open->route) + strlen(opening.upstream) + 2;
    for (struct leg_handshake *leg = opening.legs; leg < opening.legs + LEG_COUNT; leg++)
        size += leg->request.length + leg->response.length + leg->extensions.length;
    struct conversation *conversation = malloc(size);
    if (!conversation)
        return NULL;

    uint8_t *space = (uint8_t *)(conversation + 1);
    opening.upstream = keep_text(&space, opening.upstream);
    for (struct leg_handshake *leg = opening.legs; leg < opening.legs + LEG_COUNT; leg++) {
        leg->request = keep(&space, leg->request);
        leg->response = keep(&space, leg->response);
        leg->extensions = keep(&space, leg->extensions);
    }
    *conversation = (struct conversation){open->conn, open->time, keep_text(&space, open->route),
                                          opening, .size = size};
    return conversation;
}

struct bytes conversation_target(const struct conversation *conversation) {
    struct bytes request = conversation->opening.legs[LEG_CLIENT].request;
    bytes_take_until(&request, ' ');
    return bytes_take_until(&request, ' ');
}

void conversation_append_url(const struct conversation *conversation, struct buffer *out) {
    const struct leg_handshake *client = &conversation->opening.legs[LEG_CLIENT];
    struct bytes target = conversation_target(conversation);
    buffer_append_text(out, client->tls ? "wss:" : "ws:");
    if (bytes_start_with(target, "/")) {
        struct bytes host = field_value(client->request, "Host");
        buffer_append_text(out, "//");
        buffer_append(out, host.length > 0 ? host : bytes_of(conversation->opening.upstream));
    } else {
        bytes_take_until(&target, ':'); /* the absolute form, with a scheme of its own */
    }
    buffer_append(out, target);
}

struct bytes fields_of(struct bytes head) {
    bytes_take_until(&head, '\n');
    return head;
}

struct bytes field_value(struct bytes head, const char *name) {
    struct bytes fields = fields_of(head);
    struct bytes value;
    return head_next_value(&fields, name, &value) ? value : (struct bytes){0};
}
