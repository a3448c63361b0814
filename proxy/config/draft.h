/* What the user wrote: options and their values as text, each with where it stood. */
#pragma once

#include "config/config.h"
#include "config/options.h"

#include <sys/queue.h>

struct assignment {
    const struct option *option;
    const char *value;
    const char *spelling; /* "--max-message", "WSPRESS_MAX_MESSAGE" or "max-message" */
    unsigned line;        /* in the file; 0 for a flag or a variable */
    TAILQ_ENTRY(assignment) link;
};

TAILQ_HEAD(assignments, assignment);

struct draft {
    struct arena *arena;
    struct buffer *error;
    enum config_action action;
    struct assignments flags;
    struct assignments variables;
};

/* Each of these that returns false has said why in `error`, or else the arena has failed. */

void draft_start(struct draft *draft, struct arena *arena, struct buffer *error);
bool draft_read_flags(struct draft *draft, char *const *arguments);
bool draft_read_variables(struct draft *draft, char *const *environment);

/* Appends a copy of `assignment`, whose strings must outlive the draft. */
bool draft_add(struct draft *draft, struct assignments *list, struct assignment assignment);

/* The last one that sets the option of this name, or NULL. */
const struct assignment *assignments_find(const struct assignments *list, const char *name);

/* Parses each value into its field. */
bool draft_apply_defaults(struct draft *draft, struct settings *settings);
bool draft_apply(struct draft *draft, const struct assignments *list, struct settings *settings);

/* Appends to the error, and returns false. */
bool draft_fail(struct draft *draft, const char *format, ...) __attribute__((format(printf, 2, 3)));
