#include "commands/amounts.h"

#include <inttypes.h>
#include <stdio.h>

struct amount amount_count(uint64_t count) {
    char digits[sizeof "18446744073709551615"];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct amount amount = {0};
    char *next = amount.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *next++ = ',';
        *next++ = digits[i];
    }
    return amount;
}

struct amount amount_of(uint64_t count, const char *noun) {
    struct amount amount;
    snprintf(amount.text, sizeof amount.text, "%.26s %.19s%s", amount_count(count).text, noun,
             count == 1 ? "" : "s");
    return amount;
}

struct amount amount_figure(double value) {
    struct amount amount;
    snprintf(amount.text, sizeof amount.text, "%.*f", (value < 9.995) + (value < 99.95), value);
    return amount;
}

struct amount amount_size(uint64_t bytes) {
    struct amount amount;
    if (bytes < 1000) {
        snprintf(amount.text, sizeof amount.text, "%" PRIu64 " B", bytes);
        return amount;
    }
    const char *prefix = "KMGTPE";
    double value = (double)bytes / 1000;
    for (; value >= 999.5; prefix++)
        value /= 1000;
    snprintf(amount.text, sizeof amount.text, "%.8s %cB", amount_figure(value).text, *prefix);
    return amount;
}

struct amount amount_time(uint64_t milliseconds) {
    struct amount amount;
    uint64_t tenths = (milliseconds + 50) / 100;
    if (tenths < 1200)
        snprintf(amount.text, sizeof amount.text, "%.1f s", (double)tenths / 10);
    else
        snprintf(amount.text, sizeof amount.text, "%" PRIu64 " min %" PRIu64 " s", tenths / 600,
                 tenths % 600 / 10);
    return amount;
}
