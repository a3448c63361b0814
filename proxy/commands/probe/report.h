/* The probe's report, for people and for programs. docs/probe.md describes both. */
#pragma once

#include "commands/probe/advice.h"

/* Within 80 columns, but for the source's name, the command and a server's longest words.
 * Its own text is ASCII unless `unicode`. */
void report_as_text(const struct findings *findings, const struct advice *advice, bool unicode,
                    struct buffer *out);

void report_as_json(const struct findings *findings, const struct advice *advice,
                    struct buffer *out);
