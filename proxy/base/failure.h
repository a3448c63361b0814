/* Every reason for which a relay ends other than by its peers' agreement. */
#pragma once

#include <stdint.h>

enum failure {
    FAILURE_NONE,

    /* A peer broke RFC 6455 or RFC 7692, or passed a limit. */
    FAILURE_RESERVED_BIT,
    FAILURE_UNKNOWN_OPCODE,
    FAILURE_UNMASKED_FRAME,
    FAILURE_MASKED_FRAME,
    FAILURE_FRAME_LENGTH,
    FAILURE_CONTROL_FRAME,
    FAILURE_STRAY_CONTINUATION,
    FAILURE_INTERLEAVED_MESSAGE,
    FAILURE_CLOSE_CODE,
    FAILURE_UTF8,
    FAILURE_COMPRESSED_DATA,
    FAILURE_MESSAGE_TOO_BIG,
    FAILURE_UNKNOWN_DICTIONARY, /* only ever met by the observer of a tunnel */

    /* The client, before any switch of protocols. */
    FAILURE_BAD_REQUEST,
    FAILURE_HEAD_TOO_LARGE,
    FAILURE_REQUEST_TIMEOUT,
    FAILURE_NO_ROUTE,
    FAILURE_PROXY_HEADER,
    FAILURE_CLIENT_TLS,
    FAILURE_PLAIN_ON_TLS,

    /* The upstream. */
    FAILURE_UNRESOLVED,
    FAILURE_UNREACHABLE,
    FAILURE_CONNECT_TIMEOUT,
    FAILURE_NO_RESPONSE,
    FAILURE_RESPONSE_TIMEOUT,
    FAILURE_BAD_RESPONSE,
    FAILURE_BAD_EXTENSION,
    FAILURE_UPSTREAM_TLS,
    FAILURE_LOOP,

    /* Either leg, or the proxy itself. */
    FAILURE_DROPPED,
    FAILURE_IDLE,
    FAILURE_NO_MEMORY,
    FAILURE_OVERLOADED,
    FAILURE_ADDRESS_LIMIT,
    FAILURE_MEMORY_LIMIT,
    FAILURE_SHUTDOWN,

    FAILURE_COUNT
};

struct failure_info {
    const char *label;    /* one word, for logs and metrics */
    uint16_t close_code;  /* what a WebSocket peer is told; 0 for nothing */
    uint16_t http_status; /* what a client that awaits a response is told; 0 for nothing */
    const char *text;     /* for people; short enough for a Close frame */
};

const struct failure_info *failure_info(enum failure failure);
