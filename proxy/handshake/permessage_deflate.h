/* Negotiating permessage-deflate (RFC 7692 7.1), as server and as client. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/extensions.h"
#include "handshake/policy.h"

#define PERMESSAGE_DEFLATE "permessage-deflate"

/* As server: appends the answer to `offer`, or returns false to decline it. */
bool permessage_deflate_accept(const struct policy *policy, struct extension offer,
                               struct agreement *agreement, struct buffer *answer);

/* As client: appends the offer to a list. */
void permessage_deflate_offer(const struct policy *policy, struct buffer *list);

/* As client: returns false if `answer` is invalid. */
bool permessage_deflate_confirm(const struct policy *policy, struct extension answer,
                                struct agreement *agreement);
