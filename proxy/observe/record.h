/* What happened on a WebSocket, in plain form, and who wants to know. */
#pragma once

#include "base/bytes.h"
#include "config/settings.h"
#include "observe/metrics.h"

enum record_type {
    RECORD_OPEN,
    RECORD_TEXT, /* valid UTF-8 only if `check-utf8` saw to it, and a cut may split a character */
    RECORD_BINARY,
    RECORD_PING,
    RECORD_PONG,
    RECORD_CLOSE,
    RECORD_BLIND, /* this direction of a tunnel cannot be decoded any further */
    RECORD_END,   /* the connection is gone; always the last */
};

/* One leg's handshake, as it was on that leg. Credentials are redacted unless asked for. */
struct leg_handshake {
    struct bytes request;
    struct bytes response;
    struct bytes extensions; /* the answer; empty for none */
    bool tls;
};

struct opening {
    uint64_t requested_at; /* when the request went upstream, on the clock of `record.time` */
    union ip_address client;
    const char *upstream; /* "example.com:80" */
    enum mode mode;
    struct leg_handshake legs[LEG_COUNT];
};

/* Nothing that it points to outlasts the call that it is given to. */
struct record {
    uint64_t time; /* microseconds since 1970 */
    uint64_t conn; /* as in the log */
    const char *route;
    enum record_type type;
    enum leg_name from;
    bool by_proxy; /* the proxy sent this Close, or ended the connection, in that leg's place */

    /* For a message or a control frame. */
    uint64_t size;
    uint64_t wire_bytes[LEG_COUNT]; /* its frames on each leg, headers included */
    struct bytes content;           /* the first part of it, if that is less than `size` */

    const struct opening *opening; /* for RECORD_OPEN */
    enum failure failure;          /* for RECORD_BLIND and RECORD_END */
};

#define SINK_PASSES SIZE_MAX

/* The first member of whatever takes records. Workers call it at the same time, and it must never
 * make them wait for a disk or a peer. */
struct sink {
    /* Whether to be told of a connection on this route, from RECORD_OPEN to RECORD_END. */
    bool (*follows)(struct sink *sink, const char *route, const struct settings *settings);
    /* As a message or control frame begins: how much of its content to keep, or SINK_PASSES. */
    size_t (*wants)(struct sink *sink, uint64_t conn, enum leg_name from, enum record_type type);
    void (*take)(struct sink *sink, const struct record *record);
};

enum sink_name { SINK_RECORDER, SINK_INSPECTOR, SINK_COUNT };
