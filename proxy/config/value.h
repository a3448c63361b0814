/* The types that an option's value can have, and what their parsers share. */
#pragma once

#include "base/buffer.h"
#include "config/arena.h"
#include "config/options.h"
#include "config/scan.h"

struct parsing {
    const struct option *option;
    struct arena *arena; /* for what the value points to */
    const char *folder;  /* where a relative path starts; NULL for the working directory */
    struct buffer *why;
};

struct value_type {
    const char *placeholder;
    size_t size; /* of the field */

    /* Sets the whole field from `text`, which is trimmed. Otherwise appends to `why` what was
     * expected, unless the arena failed, and returns false. */
    bool (*parse)(struct parsing *parsing, struct bytes text, void *field);

    /* Appends the one spelling of the value, which `parse` reads back to the same. */
    void (*print)(const struct option *option, const void *field, struct buffer *out);
};

/* Each type, and its field. */
extern const struct value_type switch_type;        /* bool */
extern const struct value_type choice_type;        /* an enum */
extern const struct value_type choices_type;       /* unsigned, with a bit for each */
extern const struct value_type codecs_type;        /* struct codec_list */
extern const struct value_type number_type;        /* int */
extern const struct value_type size_type;          /* uint64_t, in bytes */
extern const struct value_type time_type;          /* uint64_t, in milliseconds */
extern const struct value_type path_type;          /* const char * */
extern const struct value_type destination_type;   /* const char *: a path, or "-" */
extern const struct value_type paths_type;         /* struct text_list */
extern const struct value_type user_type;          /* struct user_setting */
extern const struct value_type host_type;          /* struct host_setting */
extern const struct value_type server_name_type;   /* const char * */
extern const struct value_type token_type;         /* const char *; never printed */
extern const struct value_type listen_type;        /* struct place */
extern const struct value_type resolver_type;      /* struct place */
extern const struct value_type upstream_type;      /* struct upstream */
extern const struct value_type trust_type;         /* struct trusted_proxies */
extern const struct value_type host_patterns_type; /* struct text_list */
extern const struct value_type path_prefix_type;   /* const char * */
extern const struct value_type names_type;         /* struct text_list */
extern const struct value_type route_names_type;   /* struct text_list */

/* These say what was expected, of the whole value or of one item in a list. They return false. */
bool refuse(struct parsing *parsing, const char *expected);
bool refuse_item(struct parsing *parsing, struct bytes item, const char *expected);

/* Whether the option can be unset and `text` does so: by its own word, "none", "off" or nothing. */
bool means_unset(const struct option *option, struct bytes text);

/* Makes `text` absolute. Returns NULL as `parse` returns false. */
const char *parse_path(struct parsing *parsing, struct bytes text);
