/* Walks the arguments of a command that has flags of its own. */
#pragma once

#include "config/spelling.h"

struct arguments {
    char *const *rest;   /* ends with NULL */
    const char *command; /* "probe", for the hint in an error */
    bool flags_ended;
};

struct argument {
    enum { ARGUMENT_END, ARGUMENT_OPERAND, ARGUMENT_FLAG, ARGUMENT_HELP, ARGUMENT_VERSION } kind;
    const char *text;
    const char *value; /* what follows a flag's `=`, or NULL */
    struct suggestion suggestion;
};

struct argument arguments_next(struct arguments *arguments);

/* Whether `flag` is --NAME. It remembers the nearest name that it was not. */
bool argument_is(struct argument *flag, const char *name);
/* Says in `error` that `flag` is none of the names that were tried. */
void arguments_refuse(const struct arguments *arguments, const struct argument *flag,
                      struct buffer *error);

/* The value of `flag`, which may be the next argument. Otherwise NULL, with a line in `error`. */
const char *arguments_take_value(struct arguments *arguments, const struct argument *flag,
                                 const char *name, struct buffer *error);
