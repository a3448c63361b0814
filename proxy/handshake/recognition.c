#include "handshake/recognition.h"

#include "handshake/extensions.h"

/* Peers that name themselves */

/* Safari, and whatever else uses Apple's network stack. Chrome names AppleWebKit too. */
static bool is_apple(const struct head *request) {
    struct bytes agent = head_value(request, "User-Agent");
    return (bytes_contain(agent, "AppleWebKit") || bytes_contain(agent, "CFNetwork")) &&
           !bytes_contain(agent, "Chrome");
}

/* `product` is a User-Agent or a Server field. */
static struct quirks quirks_of_product(struct bytes product) {
    static const char *const trip_on_pings[] = {"aiohttp", "Tornado", "Jetty", "hypercorn",
                                                "uvicorn"};
    struct quirks quirks = {
        .compressed_only = bytes_contain(product, "Java-WebSocket"), /* it names no version */
        .marks_every_fragment =
            bytes_contain(product, " websockets/7.") || bytes_contain(product, " websockets/8."),
    };
    for (size_t i = 0; i < COUNT_OF(trip_on_pings); i++)
        quirks.unbroken_compressed_only |= bytes_contain(product, trip_on_pings[i]);
    return quirks;
}

/* Peers that are known by the shape of their heads */

/* Other fields may stand between them. */
static bool has_in_order(const struct head *head, const char *const *names, size_t count) {
    struct bytes fields = head_fields(head);
    struct bytes value;
    for (size_t i = 0; i < count; i++) {
        if (!head_next_value(&fields, names[i], &value))
            return false;
    }
    return true;
}

/* Its offer always begins with both windows, and unlike others it puts the client's first. */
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

/* It sorts its fields. Go's clients make the same offer and sort theirs too, but after Host. */
static bool may_be_java_websocket(const struct head *request) {
    static const char *const order[] = {"Connection", "Host", EXTENSIONS_FIELD, "Upgrade"};
    return has_in_order(request, order, COUNT_OF(order)) &&
           bytes_equal(
               head_value(request, EXTENSIONS_FIELD),
               "permessage-deflate; server_no_context_takeover; client_no_context_takeover");
}

/* It has no User-Agent, but few others make this offer. */
static bool may_be_starscream(const struct head *request) {
    return bytes_equal(head_value(request, EXTENSIONS_FIELD),
                       "permessage-deflate; client_max_window_bits; server_max_window_bits=15");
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
    static const char *const order[] = {"Pragma", "Cache-Control", "Sec-WebSocket-Key",
                                        EXTENSIONS_FIELD, "Sec-WebSocket-Version"};
    return may_be_libwebsockets(request) && has_in_order(request, order, COUNT_OF(order));
}

/* What follows from that */

/* Once compression is agreed, libwebsockets spins for ever on a pong that has a payload, and aborts
 * when its application sends an empty message. Nothing that a proxy may do avoids the first. */
bool compression_breaks_client(const struct head *request) {
    return is_libwebsockets(request);
}

void recognise_client(const struct head *request, struct agreement *agreement) {
    struct quirks *quirks = &agreement->quirks;
    *quirks = quirks_of_product(head_value(request, "User-Agent"));
    if (agreement->receive.kind != CODEC_DEFLATE)
        return;
    quirks->compressed_only |= may_be_libwebsockets(request) || may_be_java_websocket(request);
    quirks->unbroken_compressed_only |= may_be_wsproto_client(request);
    quirks->compresses_control = may_be_starscream(request);
    if (is_apple(request)) {
        /* Safari 15 fails on compressed fragments, and ignores limits on its own compression. */
        quirks->whole_compressed_only = true;
        agreement->receive.takeover = true;
        agreement->receive.window_bits = WINDOW_BITS_MAX;
    }
}

void recognise_server(const struct head *response, struct agreement *agreement) {
    agreement->quirks = quirks_of_product(head_value(response, "Server"));
    agreement->quirks.unbroken_compressed_only |= may_be_wsproto_server(response);
}
