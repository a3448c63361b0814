/* A command's progress on standard error: one line that changes on a terminal, and a line now and
 * then elsewhere. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* How often a source should call progress_show while nothing happens. */
enum { PROGRESS_TICK = 100 };

struct progress {
    bool on_terminal;
    bool line_is_shown;
    uint64_t start;
    uint64_t next;
};

/* Starts its clock, or starts it again. */
void progress_start(struct progress *progress);
uint64_t progress_elapsed(const struct progress *progress);

/* Shows a step that is worth a word only to someone who is watching. */
void progress_step(struct progress *progress, const char *step);

/* Whether it is time for progress_show. */
bool progress_is_due(const struct progress *progress);

/* Shows "VERB for 2.5 s (40%): " and the rest. `share` is how much is done, or negative if that is
 * unknown. */
void progress_show(struct progress *progress, const char *verb, double share, const char *format,
                   ...) __attribute__((format(printf, 4, 5)));

void progress_erase(struct progress *progress);
