/* The permessage-brotli decoder, on libbrotli. It takes any window that RFC 7932 allows, and holds
 * as much of it as the message has filled, until the message ends. */
#pragma once

#include "codec/brotli/wire/lender.h"
#include "codec/decoder.h"

/* NULL without memory. */
struct decoder *plain_brotli_decoder_new(struct lender *lender, size_t *toil);
