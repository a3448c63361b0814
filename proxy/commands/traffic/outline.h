/* Where the things that matter stand in a JSONL recording and in a HAR file. */
#pragma once

#include "commands/traffic/json_reader.h"

enum spot {
    SPOT_ELSEWHERE,
    SPOT_FILE,
    SPOT_RECORD, /* a line of JSONL, or all of a HAR file */

    /* In a record, or in a HAR file's message. */
    SPOT_TYPE,
    SPOT_CONN,
    SPOT_FROM,
    SPOT_SIZE,
    SPOT_UPSTREAM_BYTES,
    SPOT_TRUNCATED,
    SPOT_OPCODE,
    SPOT_DATA,
    SPOT_BASE64,

    /* In an `open` record, or in an entry that the proxy wrote. */
    SPOT_UPSTREAM,
    SPOT_UPSTREAM_TLS,
    SPOT_UPSTREAM_EXTENSIONS,

    /* In a HAR file. */
    SPOT_LOG,
    SPOT_ENTRIES,
    SPOT_ENTRY,
    SPOT_REQUEST,
    SPOT_URL,
    SPOT_RESPONSE,
    SPOT_HEADERS,
    SPOT_HEADER,
    SPOT_HEADER_NAME,
    SPOT_HEADER_VALUE,
    SPOT_MESSAGES,
    SPOT_MESSAGE,
};

/* Zeroed at the start. */
struct outline {
    struct json_reader json;
    uint8_t containers[JSON_DEPTH_MAX]; /* the spot of each that is open */
    const struct outline_row *keyed;    /* what the last key names, until its value has come */
};

/* Like json_next, and says in `spot` what the token begins, ends or is. A value of an unexpected
 * kind is SPOT_ELSEWHERE, and so is a key. Only strings that matter are kept in `json.text`. */
enum json_token outline_next(struct outline *outline, struct bytes *in, enum spot *spot);
