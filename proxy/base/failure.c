#include "base/failure.h"

/* clang-format off */
static const struct failure_info failures[FAILURE_COUNT] = {
    [FAILURE_NONE]                = {"normal",              0,    0,   ""},

    [FAILURE_RESERVED_BIT]        = {"reserved-bit",        1002, 0,   "a reserved bit is set that no agreed extension allows there"},
    [FAILURE_UNKNOWN_OPCODE]      = {"unknown-opcode",      1002, 0,   "a frame has a reserved opcode"},
    [FAILURE_UNMASKED_FRAME]      = {"unmasked-frame",      1002, 0,   "a client's frame is not masked"},
    [FAILURE_MASKED_FRAME]        = {"masked-frame",        1002, 0,   "a server's frame is masked"},
    [FAILURE_FRAME_LENGTH]        = {"frame-length",        1002, 0,   "a frame's length has its top bit set"},
    [FAILURE_CONTROL_FRAME]       = {"control-frame",       1002, 0,   "a control frame is fragmented or longer than 125 bytes"},
    [FAILURE_STRAY_CONTINUATION]  = {"stray-continuation",  1002, 0,   "a continuation frame has no message to continue"},
    [FAILURE_INTERLEAVED_MESSAGE] = {"interleaved-message", 1002, 0,   "a message began before the last one ended"},
    [FAILURE_CLOSE_CODE]          = {"close-code",          1002, 0,   "a Close frame has no valid status code"},
    [FAILURE_UTF8]                = {"invalid-utf8",        1007, 0,   "text is not valid UTF-8"},
    [FAILURE_COMPRESSED_DATA]     = {"corrupt-compression", 1007, 0,   "compressed data is corrupt or cut short"},
    [FAILURE_MESSAGE_TOO_BIG]     = {"message-too-big",     1009, 0,   "a message inflates to more than max-message"},
    [FAILURE_UNKNOWN_DICTIONARY]  = {"unknown-dictionary",  1011, 0,   "the proxy does not have the dictionary that the ends agreed on"},

    [FAILURE_BAD_REQUEST]         = {"bad-request",         0,    400, "the request is not valid HTTP/1.1"},
    [FAILURE_HEAD_TOO_LARGE]      = {"head-too-large",      0,    431, "the request's head is larger than max-head"},
    [FAILURE_REQUEST_TIMEOUT]     = {"request-timeout",     0,    408, "the request's head took longer than handshake-timeout"},
    [FAILURE_NO_ROUTE]            = {"no-route",            0,    404, "no route matches the request's host and path"},
    [FAILURE_PROXY_HEADER]        = {"proxy-header",        0,    400, "the connection does not begin with an acceptable PROXY header"},
    [FAILURE_CLIENT_TLS]          = {"client-tls",          1011, 0,   "TLS with the client failed"},
    [FAILURE_PLAIN_ON_TLS]        = {"plain-on-tls",        0,    400, "this port expects TLS: use wss:// or https://"},

    [FAILURE_UNRESOLVED]          = {"upstream-unresolved", 0,    502, "the upstream's name does not resolve"},
    [FAILURE_UNREACHABLE]         = {"upstream-unreachable", 0,   502, "cannot connect to the upstream"},
    [FAILURE_CONNECT_TIMEOUT]     = {"connect-timeout",     0,    504, "connecting to the upstream took longer than connect-timeout"},
    [FAILURE_NO_RESPONSE]         = {"no-response",         0,    502, "the upstream closed the connection without a whole response"},
    [FAILURE_RESPONSE_TIMEOUT]    = {"response-timeout",    0,    504, "the upstream's answer took longer than handshake-timeout"},
    [FAILURE_BAD_RESPONSE]        = {"bad-response",        0,    502, "the upstream's response is not valid HTTP/1.1"},
    [FAILURE_BAD_EXTENSION]       = {"bad-extension",       0,    502, "the upstream's Sec-WebSocket-Extensions is not a valid answer"},
    [FAILURE_UPSTREAM_TLS]        = {"upstream-tls",        1011, 502, "TLS with the upstream failed"},
    [FAILURE_LOOP]                = {"loop",                0,    502, "the upstream is this proxy itself"},

    [FAILURE_DROPPED]             = {"dropped",             0,    0,   "the connection ended without a Close frame"},
    [FAILURE_IDLE]                = {"idle-timeout",        1001, 504, "nothing was sent for idle-timeout"},
    [FAILURE_NO_MEMORY]           = {"out-of-memory",       1011, 503, "the proxy is out of memory"},
    [FAILURE_OVERLOADED]          = {"max-connections",     0,    503, "the proxy has as many connections as max-connections allows"},
    [FAILURE_ADDRESS_LIMIT]       = {"address-limit",       0,    429, "the client has as many connections as max-connections-per-address allows"},
    [FAILURE_MEMORY_LIMIT]        = {"memory-limit",        1011, 503, "the proxy's connections hold as much as memory-limit allows"},
    [FAILURE_SHUTDOWN]            = {"shutdown",            1001, 503, "the proxy is shutting down"},
};
/* clang-format on */

const struct failure_info *failure_info(enum failure failure) {
    return &failures[failure];
}
