/* Whole numbers, sizes and times. */
#include "config/value.h"

#include <ctype.h>
#include <inttypes.h>

struct unit {
    const char *spellings; /* the first one is printed */
    uint64_t factor;
};

/* One kind of quantity. */
struct measure {
    const char *example;
    struct unit units[4]; /* the largest first; the last has a factor of 1 */
    uint64_t bare_factor; /* for a number without a unit */
    const char *smallest_unit;
};

static const struct measure sizes = {
    .example = "a size such as 64k or 2m",
    .units = {{"g gb gib", 1 << 30}, {"m mb mib", 1 << 20}, {"k kb kib", 1 << 10}, {",b", 1}},
    .bare_factor = 1,
    .smallest_unit = "bytes",
};

static const struct measure times = {
    .example = "a time such as 500ms, 10s or 5m",
    .units = {{"h", 3600000}, {"m min", 60000}, {"s sec", 1000}, {"ms", 1}},
    .bare_factor = 1000,
    .smallest_unit = "milliseconds",
};

static bool is_unset_word(const struct option *option, struct bytes text) {
    return option->unset && bytes_match(text, option->unset);
}

static bool parse_number(struct parsing *parsing, struct bytes text, void *field) {
    const struct option *option = parsing->option;
    uint64_t number = 0;
    if (is_unset_word(option, text) ||
        (parse_whole_number(text, option->most, &number) && number >= option->least)) {
        *(int *)field = (int)number;
        return true;
    }
    buffer_print(parsing->why, "expected a whole number from %" PRIu64 " to %" PRIu64,
                 option->least, option->most);
    if (option->unset)
        buffer_print(parsing->why, ", or %s", option->unset);
    return false;
}

static void print_number(const struct option *option, const void *field, struct buffer *out) {
    int number = *(const int *)field;
    if (number == 0 && option->unset)
        buffer_append_text(out, option->unset);
    else
        buffer_print(out, "%d", number);
}

const struct value_type number_type = {"N", sizeof(int), parse_number, print_number};

/* 0 for an unknown unit. */
static uint64_t factor_of(const struct measure *measure, struct bytes name) {
    if (name.length == 0)
        return measure->bare_factor;
    for (size_t i = 0; i < COUNT_OF(measure->units); i++) {
        struct bytes rest = bytes_of(measure->units[i].spellings);
        for (struct bytes word; take_word(&rest, &word);)
            if (same_word(word, name))
                return measure->units[i].factor;
    }
    return 0;
}

static void append_quantity(const struct measure *measure, uint64_t value, struct buffer *out) {
    const struct unit *unit = measure->units;
    while (value % unit->factor != 0)
        unit++;
    int name_length = value > 0 ? (int)strcspn(unit->spellings, ", ") : 0;
    buffer_print(out, "%" PRIu64 "%.*s", value / unit->factor, name_length, unit->spellings);
}

/* The number `digits` / `scale`. */
struct decimal {
    uint64_t digits, scale;
};

static bool take_decimal(struct bytes *text, struct decimal *decimal) {
    *decimal = (struct decimal){.scale = 1};
    bool has_digit = false;
    for (bool in_fraction = false; text->length > 0; bytes_take(text, 1)) {
        uint8_t byte = text->data[0];
        if (byte == '.' && !in_fraction) {
            in_fraction = true;
            continue;
        }
        if (!isdigit(byte))
            break;
        has_digit = true;
        if (__builtin_mul_overflow(decimal->digits, 10, &decimal->digits) ||
            __builtin_add_overflow(decimal->digits, byte - '0', &decimal->digits) ||
            __builtin_mul_overflow(decimal->scale, in_fraction ? 10 : 1, &decimal->scale))
            return false;
    }
    return has_digit;
}

static bool refuse_quantity(struct parsing *parsing, const struct measure *measure) {
    buffer_print(parsing->why, "expected %s, from ", measure->example);
    append_quantity(measure, parsing->option->least, parsing->why);
    buffer_append_text(parsing->why, " to ");
    append_quantity(measure, parsing->option->most, parsing->why);
    if (parsing->option->unset)
        buffer_print(parsing->why, ", or %s", parsing->option->unset);
    return false;
}

static bool parse_quantity(struct parsing *parsing, const struct measure *measure,
                           struct bytes text, uint64_t *value) {
    *value = 0;
    if (is_unset_word(parsing->option, text))
        return true;
    struct decimal decimal;
    uint64_t factor = take_decimal(&text, &decimal) ? factor_of(measure, bytes_trim(text)) : 0;
    if (factor == 0 || __builtin_mul_overflow(decimal.digits, factor, value))
        return refuse_quantity(parsing, measure);
    if (*value % decimal.scale != 0) {
        buffer_print(parsing->why, "expected a whole number of %s", measure->smallest_unit);
        return false;
    }
    *value /= decimal.scale;
    return (*value >= parsing->option->least && *value <= parsing->option->most) ||
           refuse_quantity(parsing, measure);
}

static void print_quantity(const struct option *option, const struct measure *measure,
                           uint64_t value, struct buffer *out) {
    if (value == 0 && option->unset)
        buffer_append_text(out, option->unset);
    else
        append_quantity(measure, value, out);
}

static bool parse_size(struct parsing *parsing, struct bytes text, void *field) {
    return parse_quantity(parsing, &sizes, text, field);
}

static void print_size(const struct option *option, const void *field, struct buffer *out) {
    print_quantity(option, &sizes, *(const uint64_t *)field, out);
}

const struct value_type size_type = {"SIZE", sizeof(uint64_t), parse_size, print_size};

static bool parse_time(struct parsing *parsing, struct bytes text, void *field) {
    return parse_quantity(parsing, &times, text, field);
}

static void print_time(const struct option *option, const void *field, struct buffer *out) {
    print_quantity(option, &times, *(const uint64_t *)field, out);
}

const struct value_type time_type = {"TIME", sizeof(uint64_t), parse_time, print_time};
