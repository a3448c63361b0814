/* A made-up exchange's feed in JSON: tickers, trades and order book changes. */
#pragma once

#include "base/buffer.h"

enum { MARKET_PRODUCTS = 8 };

/* Prices are in cents, and sizes in hundred-millionths of a unit. */
struct market_product {
    uint64_t price;
    uint64_t low;
    uint64_t high;
    uint64_t volume;
    uint64_t sequence;
    uint64_t trade_id;
};

struct market {
    unsigned short random[3];
    uint64_t microseconds; /* since 1970 */
    struct market_product products[MARKET_PRODUCTS];
};

/* Every market starts from the same seed, so all give the same messages. */
void market_start(struct market *market);

/* Replaces what `message` holds. Returns false without memory. */
bool market_next(struct market *market, struct buffer *message);
