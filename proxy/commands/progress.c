#include "commands/progress.h"

#include "base/bytes.h"
#include "commands/amounts.h"
#include "net/clock.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A log gets its first line after this long, and then waits half the time so far. */
enum { LOG_PAUSE_LEAST = 5000 };

void progress_start(struct progress *progress) {
    const char *terminal = getenv("TERM");
    progress->on_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    progress->start = clock_now();
    progress->next = progress->on_terminal ? PROGRESS_TICK : LOG_PAUSE_LEAST;
}

uint64_t progress_elapsed(const struct progress *progress) {
    return clock_now() - progress->start;
}

void progress_step(struct progress *progress, const char *step) {
    if (!progress->on_terminal)
        return;
    fprintf(stderr, "\r%s\033[K", step);
    progress->line_is_shown = true;
}

bool progress_is_due(const struct progress *progress) {
    return progress_elapsed(progress) >= progress->next;
}

void progress_show(struct progress *progress, const char *verb, double share, const char *format,
                   ...) {
    uint64_t elapsed = progress_elapsed(progress);
    char figures[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(figures, sizeof figures, format, arguments);
    va_end(arguments);
    char percent[sizeof " (100%)"] = "";
    if (share >= 0)
        snprintf(percent, sizeof percent, " (%.0f%%)", share < 1 ? share * 100 : 100);
    char line[256];
    snprintf(line, sizeof line, "%s for %s%s: %s", verb, amount_time(elapsed).text, percent,
             figures);
    if (progress->on_terminal) {
        progress_step(progress, line);
        progress->next = elapsed + PROGRESS_TICK;
    } else {
        fprintf(stderr, "%s\n", line);
        progress->next = elapsed + size_max(LOG_PAUSE_LEAST, elapsed / 2);
    }
}

void progress_erase(struct progress *progress) {
    if (progress->line_is_shown)
        progress_step(progress, "");
    progress->line_is_shown = false;
}
