/* Negotiating x-permessage-shared-brotli (docs/shared-brotli-extension.md), in both roles.
 * The first three functions are as permessage_deflate.h's. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/extensions.h"
#include "handshake/policy.h"

#define SHARED_BROTLI "x-permessage-shared-brotli"

bool shared_brotli_accept(const struct policy *policy, struct extension offer,
                          struct agreement *agreement, struct buffer *answer);
/* One offer for each of the policy's dictionaries. */
void shared_brotli_offer(const struct policy *policy, struct buffer *list);
bool shared_brotli_confirm(const struct policy *policy, struct extension answer,
                           struct agreement *agreement);

/* Terms that decode what two other ends have agreed on. Their dictionary is NULL unless the policy
 * has it. */
struct codec_terms shared_brotli_overhear(const struct policy *policy, struct extension answer);
