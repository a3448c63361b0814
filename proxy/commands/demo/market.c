#include "commands/demo/market.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

enum { CENTS = 100, SIZE_UNIT = 100000000, MICROSECONDS = 1000000 };

/* 2025-01-06T14:30:00Z. A real clock would give the client other messages than the server's. */
enum { OPENING_SECOND = 1736173800 };

static const struct listing {
    const char *name;
    uint64_t opening_price;
} listings[MARKET_PRODUCTS] = {
    {"BTC-USD", 9871245}, {"ETH-USD", 364118}, {"SOL-USD", 21734}, {"BTC-EUR", 9502360},
    {"ETH-EUR", 350577},  {"LTC-USD", 11208},  {"LINK-USD", 2361}, {"AVAX-USD", 4293},
};

/* POSIX fixes nrand48's sequence, so the feed is the same on every system. */
static uint64_t draw_below(struct market *market, uint64_t bound) {
    return (uint64_t)nrand48(market->random) % bound;
}

/* Up to a fiftieth of a percent. */
static uint64_t draw_step(struct market *market, uint64_t price) {
    return draw_below(market, 2 + price / 5000);
}

/* From dust to whole units, as likely in one order of magnitude as in the next. */
static uint64_t draw_size(struct market *market) {
    static const uint64_t bounds[] = {100000, 1000000, 10000000, 100000000, 1000000000};
    return 1 + draw_below(market, bounds[draw_below(market, COUNT_OF(bounds))]);
}

static void print_price(struct buffer *out, const char *name, uint64_t price) {
    buffer_print(out, "\"%s\":\"%" PRIu64 ".%02" PRIu64 "\",", name, price / CENTS, price % CENTS);
}

static void print_size(struct buffer *out, const char *name, uint64_t size) {
    buffer_print(out, "\"%s\":\"%" PRIu64 ".%08" PRIu64 "\",", name, size / SIZE_UNIT,
                 size % SIZE_UNIT);
}

static void print_order_id(struct market *market, const char *name, struct buffer *out) {
    char id[] = "xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx";
    for (char *digit = id; (digit = strchr(digit, 'x'));)
        *digit = "0123456789abcdef"[draw_below(market, 16)];
    buffer_print(out, "\"%s\":\"%s\",", name, id);
}

static void print_time(const struct market *market, struct buffer *out) {
    time_t second = (time_t)(market->microseconds / MICROSECONDS);
    char text[sizeof "2000-01-01T00:00:00"];
    (void)strftime(text, sizeof text, "%FT%T", gmtime_r(&second, &(struct tm){0}));
    buffer_print(out, "\"time\":\"%s.%06" PRIu64 "Z\"", text, market->microseconds % MICROSECONDS);
}

/* Takes one step of the price's random walk, and prints the trade that made it. */
static void print_trade(struct market *market, struct market_product *product, struct buffer *out) {
    uint64_t step = draw_step(market, product->price);
    bool falls = draw_below(market, 2) && product->price > CENTS;
    uint64_t size = draw_size(market);
    product->price = falls ? product->price - step : product->price + step;
    if (product->price < product->low)
        product->low = product->price;
    if (product->price > product->high)
        product->high = product->price;
    product->volume += size;
    buffer_print(out, "\"trade_id\":%" PRIu64 ",\"side\":\"%s\",", ++product->trade_id,
                 falls ? "sell" : "buy");
    print_price(out, "price", product->price);
    print_size(out, "size", size);
}

static void print_ticker(struct market *market, struct market_product *product,
                         struct buffer *out) {
    print_trade(market, product, out);
    print_price(out, "best_bid", product->price - draw_step(market, product->price));
    print_size(out, "best_bid_size", draw_size(market));
    print_price(out, "best_ask", product->price + 1 + draw_step(market, product->price));
    print_size(out, "best_ask_size", draw_size(market));
    print_price(out, "low_24h", product->low);
    print_price(out, "high_24h", product->high);
    print_size(out, "volume_24h", product->volume);
}

static void print_match(struct market *market, struct market_product *product, struct buffer *out) {
    print_trade(market, product, out);
    print_order_id(market, "maker_order_id", out);
    print_order_id(market, "taker_order_id", out);
}

static void print_book(struct market *market, struct market_product *product, struct buffer *out) {
    buffer_append_text(out, "\"changes\":[");
    for (uint64_t left = 1 + draw_below(market, 5); left > 0; left--) {
        bool bid = draw_below(market, 2);
        uint64_t depth = 1 + draw_below(market, 10 + product->price / 500);
        buffer_append_text(out, "{");
        print_price(out, "price", bid ? product->price - depth : product->price + depth);
        /* A size of zero takes the level off the book. */
        print_size(out, "size", draw_below(market, 3) ? draw_size(market) : 0);
        buffer_print(out, "\"side\":\"%s\"}%s", bid ? "buy" : "sell", left > 1 ? "," : "],");
    }
}

static const struct kind {
    const char *name;
    void (*print)(struct market *market, struct market_product *product, struct buffer *out);
} kinds[] = {
    /* Drawn evenly, so a kind that is listed twice comes twice as often. */
    {"ticker", print_ticker}, {"ticker", print_ticker}, {"book", print_book},
    {"book", print_book},     {"match", print_match},
};

void market_start(struct market *market) {
    *market = (struct market){{1, 2, 3}, .microseconds = (uint64_t)OPENING_SECOND * MICROSECONDS};
    for (size_t i = 0; i < MARKET_PRODUCTS; i++) {
        struct market_product *product = &market->products[i];
        product->price = listings[i].opening_price;
        product->low = product->price - draw_below(market, product->price / 50);
        product->high = product->price + draw_below(market, product->price / 50);
        product->volume = 10000 * draw_below(market, INT32_MAX);
        product->sequence = 40 * draw_below(market, INT32_MAX);
        product->trade_id = draw_below(market, INT32_MAX);
    }
}

bool market_next(struct market *market, struct buffer *message) {
    const struct kind *kind = &kinds[draw_below(market, COUNT_OF(kinds))];
    size_t listing = (size_t)draw_below(market, MARKET_PRODUCTS);
    struct market_product *product = &market->products[listing];
    market->microseconds += draw_below(market, MICROSECONDS / 2);
    product->sequence += 1 + draw_below(market, 40);

    buffer_clear(message);
    buffer_print(message, "{\"type\":\"%s\",\"product\":\"%s\",\"sequence\":%" PRIu64 ",",
                 kind->name, listings[listing].name, product->sequence);
    kind->print(market, product, message);
    print_time(market, message);
    buffer_append_text(message, "}");
    return !message->failed;
}
