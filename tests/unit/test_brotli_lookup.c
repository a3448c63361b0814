/* The Brotli decoder's tables for prefix codes. */
#include <stdlib.h>

#include "codec/brotli/decode/lookup.h"
#include "support/unit.h"

/* Splits leaves of a tree until it has `count`. The choice of the newest makes it deep. */
static void draw_lengths(struct random *random, uint8_t *lengths, size_t count) {
    size_t depth_percent = random_below(random, 100);
    lengths[0] = 0;
    for (size_t used = 1; used < count;) {
        bool deep = random_below(random, 100) < depth_percent;
        size_t leaf = deep ? used - 1 : random_below(random, used);
        if (lengths[leaf] < BROTLI_CODE_BITS_MAX)
            lengths[used++] = ++lengths[leaf];
    }
}

static uint64_t reversed(unsigned code, unsigned length) {
    uint64_t bits = 0;
    for (unsigned i = 0; i < length; i++)
        bits = bits << 1 | (code >> i & 1);
    return bits;
}

/* Assigns the codes as RFC 7932 3.2 does, and reads each with random bits after it. */
static void assert_finds_all(const uint16_t *table, const uint8_t *lengths, size_t count,
                             struct random *random) {
    unsigned code = 0;
    for (unsigned length = 0; length <= BROTLI_CODE_BITS_MAX; length++, code *= 2) {
        for (size_t symbol = 0; symbol < count; symbol++) {
            if (lengths[symbol] != length)
                continue;
            struct bit_reader bits = {
                .word = reversed(code++, length) | random_next(random) << length,
                .count = UNIT_BITS,
            };
            assert_int_equal(lookup_take(table, &bits), symbol);
            assert_int_equal(bits.count, UNIT_BITS - length);
        }
    }
}

static void any_code_fits_its_bound_and_gives_each_symbol(void **state) {
    (void)state;
    struct random random = {1};
    for (size_t count = 1; count <= BROTLI_DISTANCE_SYMBOLS_MAX; count++) {
        uint8_t lengths[BROTLI_DISTANCE_SYMBOLS_MAX];
        draw_lengths(&random, lengths, count);
        struct code_lengths code;
        code_lengths_clear(&code);
        for (unsigned symbol = 0; symbol < count; symbol++)
            code_lengths_add(&code, symbol, lengths[symbol]);
        size_t bound = lookup_size_bound(&code);
        uint16_t *table = calloc(bound, sizeof *table);
        assert_in_range(brotli_lookup_build(&code, LOOKUP_ROOT_BITS, table), 0, bound);
        assert_finds_all(table, lengths, count, &random);
        free(table);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_code_fits_its_bound_and_gives_each_symbol),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
