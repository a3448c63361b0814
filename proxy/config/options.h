/* The one table of options. From it come the flags, the file's keys, the variables, --help, the
 * reference page and the man page. A new option is a field in struct settings and a row there. */
#pragma once

#include "base/buffer.h"
#include "config/settings.h"

enum scope { SCOPE_PROCESS, SCOPE_LISTENER, SCOPE_ROUTE, SCOPE_MATCH };

/* The headings of --help, in its order. */
enum group {
    GROUP_BASICS,
    GROUP_COMPRESSION,
    GROUP_LIMITS,
    GROUP_TIMEOUTS,
    GROUP_CLIENT_TLS,
    GROUP_UPSTREAM_TLS,
    GROUP_FORWARDING,
    GROUP_OBSERVING,
    GROUP_RECORDING,
    GROUP_PROCESS,
    GROUP_MATCHING,
    GROUP_COUNT
};

struct option {
    const char *name;
    enum scope scope;
    enum group group;
    const struct value_type *type;
    size_t offset, size;  /* of its field in struct settings */
    const char *initial;  /* the default, as a user would write it; NULL if there is none */
    const char *unset;    /* the word, if any, that zeroes the field: "off", "auto" */
    const char *choices;  /* "text|json", in the order of the field's enum or bits */
    uint64_t least, most; /* for numbers, sizes and times */
    char letter;          /* its short form, if it is a flag of `wspress brotli` and has one */
    const char *variable; /* for such a flag, the variable that stands in for it, if one does */
    const char *help;     /* whole sentences; `backquotes` mark what is typed as it stands */
};

/* The table ends with a row whose name is NULL. */
extern const struct option options[];

/* Ignores letter case, and reads `_` as `-`. Returns NULL for an unknown name. */
const struct option *option_find(struct bytes name);

/* What stands for the value in usage text: "SIZE", "text|json". */
const char *option_placeholder(const struct option *option);

/* Appends the lines of --help for it. */
void option_append_help(const struct option *option, const char *placeholder, struct buffer *out);

const char *group_title(enum group group);
