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
