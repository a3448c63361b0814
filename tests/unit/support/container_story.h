/* Reads a container, and tells as text what it found. Each entry is a line:
 *
 *   resource id=a.txt mt=5 <content>      also "hidden", "footer", "global" and "repeat"
 *   resource !fault                       in place of what could not be read
 *   refused !fault                        the only line, if the file does not open */
#pragma once

#include "codec/brotli/container/reader.h"

/* What is 0 has a default that no sound test reaches. */
struct story_terms {
    char none;                    /* lets TERMS take no arguments */
    struct bytes dictionaries[3]; /* up to the first without an address */
    uint64_t most_output;
    size_t most_memory;
    uint64_t skipped; /* bit N: the content of resource N + 1 is not read, or told */
    bool skips_hidden;
};

struct story {
    struct buffer text;
    bool has_fault, is_over_limit, has_guessed;
    uint64_t bytes_read; /* of the file */
};

#define TERMS(...) ((struct story_terms){.none = 0, __VA_ARGS__})

/* The caller releases its `text`. */
struct story story_of(struct bytes file, struct story_terms terms);

void assert_story(struct bytes file, struct story_terms terms, const char *expected);
/* Its first fault has this phrase in it. */
void assert_story_fault(struct bytes file, struct story_terms terms, const char *phrase);
