/* Puts messages through the proxy's own writer, once for each trial, and keeps the figures.
 * Each direction of each connection has its own history. */
#pragma once

#include "commands/traffic/packing.h"
#include "commands/traffic/sample.h"
#include "commands/traffic/trials.h"

/* At once. The histories of all trials take about 1 MB for a connection that talks both ways. */
enum { SURVEY_CONNECTIONS_MAX = 128 };

struct trial_result {
    uint64_t bytes; /* of frames, headers included */
    uint64_t cpu_nanoseconds;
    size_t memory; /* the most that one history took from the pool */
};

struct figures {
    uint64_t messages;
    uint64_t client_messages;
    uint64_t connections;
    uint64_t content_bytes;
    uint64_t plain_bytes;   /* the same, as uncompressed frames */
    uint64_t cut_messages;  /* measured by their front part, or not at all if they have none */
    uint64_t left_messages; /* not measured, since too many connections were open */
    uint64_t packed_bytes[PACKING_COUNT];

    /* Of the messages whose size on the server's leg is known: that, and the same uncompressed. */
    uint64_t server_leg_bytes;
    uint64_t server_leg_plain_bytes;

    struct trial_result results[TRIALS_MAX];
};

struct survey;

/* It adds to `figures`, which outlives it. NULL without memory. */
struct survey *survey_new(struct figures *figures);

void survey_add(struct survey *survey, const struct sample *sample);

/* What follows under this number is another connection. */
void survey_open(struct survey *survey, uint64_t connection);
/* The connection's histories may make way for another's. */
void survey_close(struct survey *survey, uint64_t connection);

/* Completes the results, and frees the survey. Returns false if memory ran out at any time. */
bool survey_finish(struct survey *survey);
