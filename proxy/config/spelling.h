/* Comparing what a user typed with the known names, and repeating it safely in an error. */
#pragma once

#include "base/buffer.h"

/* Whether `typed` is `name`, in any letter case and with `_` for `-`. */
bool spelt_like(struct bytes typed, const char *name);

/* The search for the name that `typed` was meant to be. Start it with only `typed` set. */
struct suggestion {
    struct bytes typed;
    const char *best; /* NULL while nothing is close */
    size_t distance;
};

void suggestion_consider(struct suggestion *suggestion, const char *name);
/* Appends ` (did you mean "PREFIXNAME"?)`, if any name was close. */
void suggestion_append(const struct suggestion *suggestion, const char *prefix, struct buffer *out);

/* Appends `text` with control characters and invalid UTF-8 escaped. */
void append_escaped(struct buffer *out, struct bytes text);
/* The same in double quotes, shortened if it is long, and without a URL's credentials. */
void append_quoted(struct buffer *out, struct bytes text);
