/* The two sources of messages, and what they work with. */
#pragma once

#include "commands/probe/findings.h"
#include "commands/probe/order.h"
#include "commands/progress.h"
#include "commands/traffic/survey.h"

struct inquiry {
    struct order *order;
    struct findings *findings;
    struct survey *survey;
    struct training *training; /* NULL if the user gave a dictionary */
    struct progress *progress;
    int stop_signals;
    struct buffer *fault;
};

/* Each feeds the survey until something ends that. On failure it leaves the cause in `fault`,
 * without the source's name. */
void listen_to_server(const struct inquiry *inquiry);
void read_recording(const struct inquiry *inquiry);

/* As for a survey. They feed the training too. */
void inquiry_add(const struct inquiry *inquiry, const struct sample *sample);
void inquiry_open(const struct inquiry *inquiry, uint64_t connection);
void inquiry_close(const struct inquiry *inquiry, uint64_t connection);

/* A copy that lasts as long as the findings do. */
static inline struct bytes inquiry_keep(const struct inquiry *inquiry, struct bytes text) {
    const char *copy = arena_copy(&inquiry->order->arena, text);
    return (struct bytes){(const uint8_t *)copy, copy ? text.length : 0};
}

static inline bool inquiry_has_enough(const struct inquiry *inquiry) {
    int count = inquiry->order->count;
    return count > 0 && inquiry->findings->figures.messages >= (uint64_t)count;
}

/* Does nothing unless it is time to. `share` is as for progress_show. */
void inquiry_show_progress(const struct inquiry *inquiry, const char *verb, double share);
