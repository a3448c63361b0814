/* All that one run of the probe has learnt. */
#pragma once

#include "commands/traffic/training.h"
#include "config/address.h"

enum source { SOURCE_SERVER, SOURCE_JSONL, SOURCE_HAR, SOURCE_LINES };

enum ending {
    ENDING_NOT_YET,
    ENDING_TIME,
    ENDING_COUNT,
    ENDING_SIGNAL,
    ENDING_CLOSED,  /* by the server, with a Close */
    ENDING_DROPPED, /* the same, without one */
    ENDING_FAULT,   /* the server broke the protocol */
    ENDING_FILE,
};

/* To an offer of permessage-brotli. */
enum brotli_answer { BROTLI_ANSWER_UNKNOWN, BROTLI_ANSWER_ACCEPTS, BROTLI_ANSWER_DECLINES };

/* Zeroed at the start. Its strings belong to the order's arena, and are not escaped. */
struct findings {
    enum source source;
    const char *name;         /* the file, or the URL without its query */
    struct upstream server;   /* its place is PLACE_NONE if a file does not name one server */
    struct bytes extensions;  /* the server's answer; `data` is NULL if that is unknown */
    struct bytes subprotocol; /* the server's choice */
    enum brotli_answer brotli;
    bool servers_differ;

    enum ending ending;
    uint16_t close_code;
    struct bytes close_reason;
    uint64_t milliseconds; /* of listening or reading */
    uint64_t cut_line;     /* where a file breaks off, or 0 */
    uint64_t fault_line;   /* where it is damaged, or 0 */
    uint64_t gaps;
    struct figures figures;
    struct trained trained; /* unless the user gave a dictionary */
};
