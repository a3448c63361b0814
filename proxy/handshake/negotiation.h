/* Decides, from the mode and the two heads, what each leg of a WebSocket agrees on. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/head.h"
#include "handshake/policy.h"

struct plan {
    bool verbatim; /* the ends agreed between themselves, so frames must pass unchanged */
    struct agreement client;
    struct agreement upstream;
    /* Each leg's Sec-WebSocket-Extensions answer. The owner releases them. */
    struct buffer client_answer;
    struct buffer upstream_answer;
};

/* Appends the Sec-WebSocket-Extensions value to send upstream. Not for MODE_PASS. */
void negotiate_offer(const struct policy *policy, const struct head *request, struct buffer *offer);

/* Fills a zeroed `plan` from the server's 101. Returns the reason to refuse it, or NULL. */
const char *negotiate_answer(const struct policy *policy, const struct head *request,
                             const struct head *response, struct plan *plan);
