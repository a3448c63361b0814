#include "commands/probe/inquiry.h"

#include "commands/amounts.h"

void inquiry_show_progress(const struct inquiry *inquiry, const char *verb, double share) {
    const struct figures *figures = &inquiry->findings->figures;
    if (progress_is_due(inquiry->progress))
        progress_show(inquiry->progress, verb, share, "%s, %s%s",
                      amount_of(figures->messages, "message").text,
                      amount_size(figures->content_bytes).text,
                      inquiry->progress->on_terminal ? ". Ctrl-C reports." : "");
}

void inquiry_add(const struct inquiry *inquiry, const struct sample *sample) {
    survey_add(inquiry->survey, sample);
    if (inquiry->training)
        training_add(inquiry->training, sample);
}

void inquiry_open(const struct inquiry *inquiry, uint64_t connection) {
    survey_open(inquiry->survey, connection);
    if (inquiry->training)
        training_open(inquiry->training, connection);
}

void inquiry_close(const struct inquiry *inquiry, uint64_t connection) {
    survey_close(inquiry->survey, connection);
    if (inquiry->training)
        training_close(inquiry->training, connection);
}
