/* Negotiating permessage-brotli, in both roles. It has no specification: Autobahn for Python
 * defines it. The functions are as permessage_deflate.h's. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/extensions.h"
#include "handshake/policy.h"

#define PERMESSAGE_BROTLI "permessage-brotli"

bool permessage_brotli_accept(const struct policy *policy, struct extension offer,
                              struct agreement *agreement, struct buffer *answer);
void permessage_brotli_offer(const struct policy *policy, struct buffer *list);
bool permessage_brotli_confirm(const struct policy *policy, struct extension answer,
                               struct agreement *agreement);
