/* Finds the messages in a JSONL recording or a HAR file, and tells the two apart by their content.
 * Bytes go in, cut anywhere, and events come out: it has no file. */
#pragma once

#include "commands/traffic/sample.h"
#include "commands/traffic/servers.h"

enum capture_event {
    CAPTURE_STARVED, /* all of the input is used */
    CAPTURE_FAULT,   /* see `fault` and `fault_line`; nothing more can be read */
    CAPTURE_MESSAGE, /* see `sample`, which is valid until the next call */
    CAPTURE_OPEN,    /* these two are about `sample.connection` */
    CAPTURE_CLOSE,
    CAPTURE_GAP, /* the recorder has missed something */
};

enum record_kind { KIND_UNSAID, KIND_UNKNOWN, KIND_MESSAGE, KIND_OPEN, KIND_CLOSE, KIND_GAP };

/* What has been read of a JSONL record, or of a HAR file's message. */
struct capture_record {
    enum record_kind kind;
    enum { CONTENT_NONE, CONTENT_TEXT, CONTENT_BASE64 } form;
    uint64_t opcode;
    uint64_t line;
    bool may_be_har; /* it has a "log", and so may be all of the file */
};

/* Zeroed at the start. Others may read the members above `outline`. */
struct capture {
    struct sample sample;
    bool is_har;
    struct servers servers;
    const char *fault;
    uint64_t fault_line; /* 0 if the fault is with all of the file */

    struct outline outline;
    uint8_t lead[4]; /* the file's first bytes, which may be a byte-order mark or a magic number */
    size_t lead_length;
    bool in_zeros;
    struct capture_record record;
    struct buffer content;
    struct buffer decoded;
    uint64_t entries;
    bool entry_has_messages;
};

/* Takes the next event from the front of `in`. */
enum capture_event capture_next(struct capture *capture, struct bytes *in);

/* Completes `servers`, when no more will be read. `at_end` says that the file has no more either.
 * Returns the line on which it was cut short, or 0 if it is whole. It may still set `fault`. */
uint64_t capture_finish(struct capture *capture, bool at_end);

void capture_release(struct capture *capture);
