/* Reads a stream of JSON values (RFC 8259), cut anywhere, as tokens. It has no file, and its memory
 * is bounded whatever it is given. */
#pragma once

#include "base/buffer.h"

/* In Chrome's HAR files, a chain of asynchronous callers nests several dozen deep. */
enum { JSON_DEPTH_MAX = 256 };

enum json_token {
    JSON_STARVED, /* all of the input is used */
    JSON_FAULT, /* `fault` says why, and `in` starts at the culprit; the reader is of no more use */
    JSON_OBJECT,
    JSON_ARRAY,
    JSON_END, /* of the innermost of those */
    JSON_KEY,
    JSON_STRING,
    JSON_NUMBER,
    JSON_WORD, /* true, false or null */
};

/* What may come next. */
enum json_expectation {
    EXPECT_VALUE,
    EXPECT_VALUE_OR_END,
    EXPECT_KEY,
    EXPECT_KEY_OR_END,
    EXPECT_COLON,
    EXPECT_COMMA_OR_END,
};

/* What the last input ended in. */
enum json_within { WITHIN_NOTHING, WITHIN_STRING, WITHIN_ESCAPE, WITHIN_UNICODE, WITHIN_BARE };

/* Zeroed at the start. Others may read the members above `expectation`. */
struct json_reader {
    size_t keep; /* the owner sets it between tokens: how much of a string to put in `text` */
    struct buffer
        text; /* of a key, string, number or word, without escapes; not checked as UTF-8 */
    bool text_is_cut;
    uint64_t line_ends;
    size_t depth;
    const char *fault;

    enum json_expectation expectation;
    enum json_within within;
    unsigned hex_digits;     /* of a \u escape, so far */
    uint32_t unit;           /* their value */
    uint32_t high_surrogate; /* that waits for its other half, or 0 */
    bool is_object[JSON_DEPTH_MAX];
};

/* Takes the next token from the front of `in`. A number or word ends only with the byte after it.
 */
enum json_token json_next(struct json_reader *reader, struct bytes *in);

void json_release(struct json_reader *reader);
