/* The permessage-brotli encoder, on libbrotli: one finished RFC 7932 stream for each message. */
#pragma once

#include "codec/brotli/wire/lender.h"
#include "codec/encoder.h"

/* `level` is the option's value. NULL without memory. */
struct encoder *plain_brotli_encoder_new(struct lender *lender, size_t *toil, int level);
