/* Negotiating per-frame DEFLATE (draft-tyoshino-hybi-websocket-perframe-deflate-06), in both
 * roles. Each side's parameters bind the other. The functions are as permessage_deflate.h's. */
#pragma once

#include "handshake/agreement.h"
#include "handshake/extensions.h"
#include "handshake/policy.h"

#define DEFLATE_FRAME "deflate-frame"
#define WEBKIT_DEFLATE_FRAME "x-webkit-deflate-frame"

bool deflate_frame_accept(const struct policy *policy, struct extension offer,
                          struct agreement *agreement, struct buffer *answer);
void deflate_frame_offer(const struct policy *policy, struct buffer *list);
bool deflate_frame_confirm(const struct policy *policy, struct extension answer,
                           struct agreement *agreement);
