#include "handshake/recognition.h"

#include "handshake/extensions.h"

/* Safari, and whatever else uses Apple's network stack. Chrome names AppleWebKit too. */
static bool is_apple(const struct head *request) {
    struct bytes agent = head_value(request, "User-Agent");
    return (bytes_contain(agent, "AppleWebKit") || bytes_contain(agent, "CFNetwork")) &&
           !bytes_contain(agent, "Chrome");
}

/* These libraries lose track of a compressed message when a ping or a pong comes between its
 * fragments. `product` is a User-Agent or a Server field. */
static bool trips_on_control_frames(struct bytes product) {
    return bytes_contain(product, "aiohttp") || bytes_contain(product, "Tornado") ||
           bytes_contain(product, "Jetty") || bytes_contain(product, "hypercorn") ||
           bytes_contain(product, "uvicorn");
}

/* wsproto does the same, and has no name. Its offer always begins with both windows, and unlike
 * others it puts the client's first. */
static bool may_be_wsproto_client(const struct head *request) {
    struct bytes offer = head_value(request, EXTENSIONS_FIELD);
    bytes_take_until(&offer, ';');
    return bytes_start_with(bytes_take_until(&offer, ';'), " client_max_window_bits=") &&
           bytes_start_with(offer, " server_max_window_bits=");
}

static bool may_be_wsproto_server(const struct head *response) {
    return bytes_equal(head_start_line(response), "HTTP/1.1 101 ") &&
           bytes_equal(head_value(response, "Upgrade"), "WebSocket");
}

/* Its client begins its fields with Pragma, and has no User-Agent unless its application adds one.
 * A wrong guess costs a few bytes on each message that does not shrink. */
static bool may_be_libwebsockets(const struct head *request) {
    struct bytes fields = head_fields(request);
    struct field first;
    if (head_next_field(&fields, &first) && bytes_match(first.name, "Pragma"))
        return true;
    return head_value(request, "Pragma").length > 0 &&
           head_value(request, "User-Agent").length == 0;
}

/* Another proxy on the way may move Host and Upgrade, but keeps these in their order. Browsers send
 * them too, in other orders. */
static bool is_libwebsockets(const struct head *request) {
    static const char *const names[] = {"Pragma", "Cache-Control", "Sec-WebSocket-Key",
                                        EXTENSIONS_FIELD, "Sec-WebSocket-Version"};
    struct bytes fields = head_fields(request);
    struct bytes value;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (!head_next_value(&fields, names[i], &value))
            return false;
    }
    return may_be_libwebsockets(request);
}

/* It has no User-Agent, but few others make this offer. */
static bool may_be_starscream(const struct head *request) {
    return bytes_equal(head_value(request, EXTENSIONS_FIELD),
                       "permessage-deflate; client_max_window_bits; server_max_window_bits=15");
}

/* Once compression is agreed, libwebsockets spins for ever on a pong that has a payload, and aborts
 * when its application sends an empty message. Nothing that a proxy may do avoids the first. */
bool compression_breaks_client(const struct head *request) {
    return is_libwebsockets(request);
}

void recognise_client(const struct head *request, struct agreement *agreement) {
    struct quirks *quirks = &agreement->quirks;
    quirks->compressed_only = may_be_libwebsockets(request);
    quirks->unbroken_compressed_only = trips_on_control_frames(head_value(request, "User-Agent")) ||
                                       may_be_wsproto_client(request);
    if (agreement->receive.kind != CODEC_DEFLATE)
        return;
    quirks->compresses_control = may_be_starscream(request);
    if (is_apple(request)) {
        /* Safari 15 fails on compressed fragments, and ignores limits on its own compression. */
        quirks->whole_compressed_only = true;
        agreement->receive.takeover = true;
        agreement->receive.window_bits = WINDOW_BITS_MAX;
    }
}

void recognise_server(const struct head *response, struct agreement *agreement) {
    struct quirks *quirks = &agreement->quirks;
    struct bytes server = head_value(response, "Server");
    quirks->compressed_only = bytes_contain(server, "Java-WebSocket"); /* it names no version */
    quirks->unbroken_compressed_only =
        trips_on_control_frames(server) || may_be_wsproto_server(response);
}
