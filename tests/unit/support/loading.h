/* Loads configurations as a user would give them. */
#pragma once

#include "config/config.h"

#define WORDS(...) ((char *const[]){__VA_ARGS__, NULL})

/* What a user gives; any part may be missing. The file is passed as `-c wspress.ini`. */
struct given {
    char *const *flags;
    char *const *environment;
    const char *file;
    size_t file_size; /* if `file` has zero bytes */
};

#define GIVEN(...) ((struct given){__VA_ARGS__})

/* A group's setup and teardown, between which the working directory is a fresh folder. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* Returns NULL, with a line in `error`, if it is refused. */
struct config *try_load(struct given given, struct buffer *error);
struct config *load(struct given given);

/* Checks that the error is one line that starts with `start`. */
void assert_refused(struct given given, const char *start);
/* Checks that both print alike. */
void assert_same_config(struct given a, struct given b);
/* Checks that what is printed loads, and prints the same again. */
void assert_print_loads_again(const struct config *config);
