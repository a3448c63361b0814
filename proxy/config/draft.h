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

struct draft_section {
    enum section_kind kind;
    const char *name;
    unsigned line; /* of its heading */
    struct assignments keys;
    TAILQ_ENTRY(draft_section) link;
};

struct draft {
    struct arena *arena;
    struct buffer *error;
    enum config_action action;
    const char *file;   /* or NULL */
    const char *folder; /* the file's, absolute */
    struct assignments flags;
    struct assignments variables;
    struct draft_section top;
    TAILQ_HEAD(, draft_section) sections; /* all but the top one, in the file's order */
    size_t section_count;
};

void draft_start(struct draft *draft, struct arena *arena, struct buffer *error);

/* Each function below that returns false has said why in `error`, or else the arena has failed. */

/* The stages of loading, in order. */
bool draft_read_flags(struct draft *draft, char *const *arguments);
bool draft_read_variables(struct draft *draft, char *const *environment);
bool draft_read_file(struct draft *draft);
bool draft_assemble(struct draft *draft, struct config *config);
bool draft_check(struct draft *draft, const struct config *config);

/* Appends a copy of `assignment`, whose strings must outlive the draft. */
bool draft_add(struct draft *draft, struct assignments *list, struct assignment assignment);

/* The last one that sets the option of this name, or NULL. */
const struct assignment *assignments_find(const struct assignments *list, const char *name);
bool assignments_have_scope(const struct assignments *list, enum scope scope);

/* What gives the option its value in `section`, there or by inheritance. NULL for the default. */
const struct assignment *draft_find(const struct draft *draft, const struct draft_section *section,
                                    const char *name);

/* Names ignore letter case. NULL if there is no such section. */
const struct draft_section *draft_find_section(const struct draft *draft, enum section_kind kind,
                                               const char *name);

/* Parses each value into its field. */
bool draft_apply_defaults(struct draft *draft, struct settings *settings);
bool draft_apply(struct draft *draft, const struct assignments *list, struct settings *settings);

/* Both append to the error and return false. The second starts with file and line, unless that
 * is 0. */
bool draft_fail(struct draft *draft, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool draft_fail_at(struct draft *draft, unsigned line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* "wspress", "listen" or "route". */
const char *section_keyword(enum section_kind kind);
