/* Puts messages through the proxy's own writer, once for each trial, and keeps the figures.
 * Each direction of each connection has its own history. */
#pragma once

#include "commands/traffic/figures.h"
#include "commands/traffic/sample.h"

/* At once. The histories of all trials take about 1 MB for a connection that talks both ways. */
enum { SURVEY_CONNECTIONS_MAX = 128 };

struct survey;

/* Makes the set of trials `tried`, and adds to `figures`. That outlives it, and so does the
 * dictionary, which may be NULL if no trial needs one. NULL without memory. */
struct survey *survey_new(struct figures *figures, unsigned tried,
                          const struct link_dictionary *dictionary);

void survey_add(struct survey *survey, const struct sample *sample);
/* The message only enters the histories, and counts for nothing. */
void survey_rehearse(struct survey *survey, const struct sample *sample);

/* What follows under this number is another connection. */
void survey_open(struct survey *survey, uint64_t connection);
/* The connection's histories may make way for another's. */
void survey_close(struct survey *survey, uint64_t connection);

/* Completes the results, and frees the survey. Returns false if memory ran out at any time. */
bool survey_finish(struct survey *survey);
