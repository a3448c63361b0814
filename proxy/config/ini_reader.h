/* The syntax of an INI file: inih, behind a reader that lifts its limits. */
#pragma once

#include "base/bytes.h"

/* A heading, or a key with its value. All are trimmed, and valid only during the call. */
struct ini_entry {
    unsigned line;
    struct bytes heading; /* without brackets */
    struct bytes key;     /* empty for a heading */
    struct bytes value;   /* without quotes and comment */
};

/* Returns false to stop. */
typedef bool ini_visitor(void *context, const struct ini_entry *entry);

struct ini_fault {
    unsigned line;
    const char *expected; /* NULL if it was the visitor that stopped */
};

/* Visits each entry of `text`, as text_file_read gives it. Returns false at the first fault. */
bool ini_read(struct bytes text, ini_visitor *visit, void *context, struct ini_fault *fault);
