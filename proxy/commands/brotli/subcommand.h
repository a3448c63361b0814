/* What each subcommand of `wspress brotli` tells the dispatcher. Its flags are parsed, and its
 * --help is written, from this alone. */
#pragma once

#include "commands/brotli/job.h"
#include "config/value.h"

struct subcommand {
    const char *name;
    const char *operands; /* as the usage line shows them: "OUT FILE..." */
    size_t least_operands, most_operands;
    const char *summary;     /* one line, for `wspress brotli --help` */
    const char *description; /* whole lines, for its own --help */
    const char *examples;    /* the same, indented */

    /* Rows as in the proxy's table, up to one without a name. A switch_type flag takes no value. */
    const struct option *flags;
    size_t order_size; /* of the structure that the flags fill, which starts zeroed */

    /* It has failed if it leaves an error in the job. */
    void (*run)(struct job *job, const void *order);
};

/* The part of a flag's row that says where its value goes. */
#define ORDER_FIELD(order, kind, member) .type = &kind##_type, .offset = offsetof(order, member)

/* Types for flags that name a file. The name stays as it was typed. */
extern const struct value_type file_type;  /* const char * */
extern const struct value_type files_type; /* struct text_list; each use of the flag adds one */

/* Reads `arguments`, which end with NULL, and runs the subcommand or prints its help. */
void subcommand_run(const struct subcommand *subcommand, char *const *arguments, struct job *job);
