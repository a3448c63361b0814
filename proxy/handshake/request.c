#include "handshake/request.h"

#include "handshake/extensions.h"
#include "handshake/negotiation.h"

/* Longer than any registered method. It bounds the look at a head that arrives byte by byte. */
enum { METHOD_LOOK_MAX = 32 };

static struct bytes take_word(struct bytes *line) {
    struct bytes word = bytes_take_until(line, ' ');
    while (line->length > 0 && *line->data == ' ')
        bytes_take(line, 1);
    return word;
}

/* In capitals, so that no server takes it for something else. Empty if it is unknown. */
static struct bytes proper_version(struct bytes word) {
    if (bytes_match(word, "HTTP/1.1"))
        return BYTES("HTTP/1.1");
    return bytes_match(word, "HTTP/1.0") ? BYTES("HTTP/1.0") : BYTES("");
}

/* Spare spaces are overlooked (RFC 9112 3), and so is the empty target that some clients make of a
 * URL without a path. */
static bool read_start_line(struct request *request) {
    struct bytes line = head_start_line(&request->head);
    request->method = take_word(&line);
    bool no_target = bytes_contain(head_start_line(&request->head), "  HTTP/") &&
                     bytes_start_with(line, "HTTP/");
    request->target = no_target ? BYTES("/") : take_word(&line);
    request->version = proper_version(take_word(&line));
    for (size_t i = 0; i < request->target.length; i++) {
        if (request->target.data[i] < ' ' || request->target.data[i] == 0x7f)
            return false;
    }
    return is_token(request->method) && line.length == 0 && request->version.length > 0;
}

bool request_may_follow(const struct head *head) {
    struct bytes text = buffer_bytes(&head->text);
    struct bytes start = bytes_take(&text, METHOD_LOOK_MAX);
    return start.length == 0 || is_token(bytes_take_until(&start, ' '));
}

/* A head with only LFs is unambiguous once rewritten. A mix is how requests are smuggled. */
static bool mixes_line_ends(struct bytes text) {
    bool seen[2] = {false, false};
    while (bytes_contain(text, "\n")) {
        struct bytes line = bytes_take_until(&text, '\n');
        seen[line.length > 0 && line.data[line.length - 1] == '\r'] = true;
    }
    return seen[0] && seen[1];
}

/* Versions 7 and 8 are drafts with the same frames. The older ones have other frames or none. */
static bool has_known_frames(const struct head *head) {
    struct bytes version = head_value(head, "Sec-WebSocket-Version");
    return bytes_equal(version, "13") || bytes_equal(version, "8") || bytes_equal(version, "7");
}

const char *request_read(struct request *request) {
    const struct head *head = &request->head;
    if (!read_start_line(request))
        return "its first line is not METHOD TARGET HTTP/1.1";
    if (mixes_line_ends(bytes_trim(buffer_bytes(&head->text))))
        return "some of its lines end without a carriage return";
    request->ragged_end = mixes_line_ends(buffer_bytes(&head->text));
    struct bytes rest = head_fields(head);
    head_next_value(&rest, "Host", &request->host);
    if (head_next_value(&rest, "Host", &request->host))
        return "it has more than one Host";
    if (bytes_equal(request->version, "HTTP/1.0") && head_value(head, "Transfer-Encoding").data)
        return "HTTP/1.0 has no Transfer-Encoding";
    request->websocket = head_has_token(head, "Upgrade", "websocket");
    request->upgrades = request->websocket || head_value(head, "Upgrade").length > 0;
    request->early_key = request->websocket && !has_known_frames(head) &&
                         head_value(head, "Sec-WebSocket-Key1").data;
    request->websocket &= has_known_frames(head);
    return NULL;
}

struct bytes request_take_origin(struct bytes *target) {
    struct bytes rest = *target;
    if (!is_token(bytes_take_until(&rest, ':')) || !bytes_start_with(rest, "//"))
        return (struct bytes){0};
    size_t length = target->length - rest.length + strlen("//");
    while (length < target->length && !strchr("/?#", target->data[length]))
        length++;
    return bytes_take(target, length);
}

/* With the base `/feed?key=1`, `/` becomes `/feed?key=1` and `/a?b` becomes `/feed/a?key=1&b`. */
static void write_under_base(struct bytes target, struct bytes base, struct buffer *out) {
    struct bytes base_path = bytes_take_until(&base, '?');
    struct bytes path = bytes_take_until(&target, '?');
    if (bytes_start_with(path, "/"))
        bytes_take(&path, 1);
    buffer_append(out, base_path);
    if (base_path.length == 0 || (path.length > 0 && base_path.data[base_path.length - 1] != '/'))
        buffer_append(out, BYTES("/"));
    buffer_append(out, path);
    if (base.length > 0 || target.length > 0)
        buffer_append(out, BYTES("?"));
    buffer_append(out, base);
    if (base.length > 0 && target.length > 0)
        buffer_append(out, BYTES("&"));
    buffer_append(out, target);
}

static void write_target(const struct request *request, const struct forwarding *forwarding,
                         struct buffer *out) {
    struct bytes base = bytes_of(forwarding->base_path);
    struct bytes target = request->target;
    struct bytes origin = request_take_origin(&target);
    bool has_path = !bytes_equal(target, "*") && !bytes_equal(request->method, "CONNECT");
    /* The host in a whole URL would overrule the Host field (RFC 9112 3.2.2). */
    bool loses_origin = origin.length > 0 && forwarding->host;
    if (!loses_origin)
        buffer_append(out, origin);
    if (loses_origin || (has_path && base.length > 0))
        write_under_base(target, base, out);
    else
        buffer_append(out, target);
}

/* Adds up to three edits, and returns how many. The first one's value is kept in `chain`. */
static size_t describe_origin(const struct request *request, const struct origin *origin,
                              struct buffer *chain, struct field_edit *edits) {
    struct bytes rest = head_fields(&request->head);
    for (struct bytes earlier;
         origin->trusted && head_next_value(&rest, "X-Forwarded-For", &earlier);)
        list_append(chain, earlier);
    if (origin->address)
        list_append(chain, bytes_of(origin->address));
    size_t count = 0;
    edits[count++] = (struct field_edit){"X-Forwarded-For", buffer_bytes(chain)};

    const struct field_edit own[] = {
        {"X-Forwarded-Proto", bytes_of(origin->tls ? "https" : "http")},
        {"X-Forwarded-Host", request->host},
    };
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        if (!origin->trusted || head_value(&request->head, own[i].name).length == 0)
            edits[count++] = own[i];
    }
    return count;
}

void request_forward(const struct request *request, const struct forwarding *forwarding,
                     struct buffer *out) {
    buffer_append(out, request->method);
    buffer_append(out, BYTES(" "));
    write_target(request, forwarding, out);
    buffer_append(out, BYTES(" "));
    buffer_append(out, request->version);
    buffer_append(out, BYTES("\r\n"));

    struct field_edit edits[FIELD_EDITS_MAX];
    size_t count = 0;
    struct buffer offer = {0};
    struct buffer chain = {0};
    if (forwarding->host)
        edits[count++] = (struct field_edit){"Host", bytes_of(forwarding->host)};
    if (request->websocket && forwarding->policy->mode != MODE_PASS) {
        negotiate_offer(forwarding->policy, &request->head, &offer);
        edits[count++] = (struct field_edit){EXTENSIONS_FIELD, buffer_bytes(&offer)};
    }
    if (forwarding->origin)
        count += describe_origin(request, forwarding->origin, &chain, edits + count);
    head_write_fields(&request->head, edits, count, out);
    out->failed |= offer.failed || chain.failed;
    buffer_release(&chain);
    buffer_release(&offer);
}
