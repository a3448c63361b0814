/* Huffman codes are complete, free of prefixes, within their limit, and otherwise optimal. */
#include "codec/common/huffman.h"
#include "codec/deflate/fast/format.h"
#include "support/unit.h"

struct alphabet {
    uint32_t counts[LITERAL_LENGTH_SYMBOLS];
    struct tally tally;
    struct codeword code[LITERAL_LENGTH_SYMBOLS];
};

static void assert_no_prefixes(const struct alphabet *alphabet) {
    bool clash = false;
    for (uint32_t i = 0; i < alphabet->tally.used_count; i++) {
        for (uint32_t j = 0; j < i; j++) {
            struct codeword a = alphabet->code[alphabet->tally.used[i]];
            struct codeword b = alphabet->code[alphabet->tally.used[j]];
            clash |= ((a.bits ^ b.bits) & ((1U << size_min(a.length, b.length)) - 1)) == 0;
        }
    }
    assert_false(clash);
}

/* Builds and checks the code, and returns the length of its longest word. */
static size_t build(struct alphabet *alphabet, uint32_t bits_max) {
    huffman_tally(&alphabet->tally, alphabet->counts, LITERAL_LENGTH_SYMBOLS);
    huffman_build(&alphabet->tally, bits_max, alphabet->code);
    uint32_t space = 0;
    size_t longest = 0;
    for (uint32_t symbol = 0; symbol < LITERAL_LENGTH_SYMBOLS; symbol++) {
        uint32_t length = alphabet->code[symbol].length;
        assert_in_range(length, alphabet->counts[symbol] > 0, bits_max);
        space += length > 0 ? 1U << (bits_max - length) : 0;
        longest = size_max(longest, length);
    }
    assert_int_equal(space, 1U << bits_max);
    assert_no_prefixes(alphabet);
    return longest;
}

/* Removes and returns the smallest count that is not 0, or 0 if none is left. */
static uint32_t take_lightest(uint32_t *counts, size_t *place) {
    for (size_t i = 0; i < LITERAL_LENGTH_SYMBOLS; i++)
        if (counts[i] - 1 < counts[*place] - 1)
            *place = i;
    uint32_t count = counts[*place];
    counts[*place] = 0;
    return count;
}

/* Huffman's method, the slow way. */
static uint32_t optimal_cost(const struct alphabet *alphabet) {
    struct alphabet forest = *alphabet;
    size_t place = 0;
    for (uint32_t cost = 0;; cost += forest.counts[place]) {
        uint32_t first = take_lightest(forest.counts, &place);
        uint32_t second = take_lightest(forest.counts, &place);
        if (second == 0)
            return cost;
        forest.counts[place] = first + second;
    }
}

static void codes_are_optimal_and_estimated_within_a_bit_a_symbol(void **state) {
    (void)state;
    struct random random = {1};
    for (int round = 0; round < 200; round++) {
        struct alphabet alphabet = {.counts = {[0] = 1, [END_OF_BLOCK] = 1}};
        uint32_t total = 2;
        for (size_t draws = random_below(&random, 2U << round % 10); draws > 0; draws--) {
            uint32_t count = 1 + random_below(&random, 1U << round % 7);
            alphabet.counts[random_below(&random, LITERAL_LENGTH_SYMBOLS)] += count;
            total += count;
        }
        build(&alphabet, CODE_BITS_MAX);
        uint32_t cost = huffman_cost(&alphabet.tally, alphabet.code);
        assert_int_equal(cost, optimal_cost(&alphabet));
        assert_in_range(huffman_estimate(&alphabet.tally) + total, cost, cost + total + total / 32);
    }
}

/* Fibonacci counts make the deepest tree there is. */
static void deep_codes_are_cut_to_their_limit(void **state) {
    (void)state;
    for (uint32_t bits_max = 7; bits_max <= CODE_BITS_MAX; bits_max++) {
        for (uint32_t used = bits_max + 1; used <= 28; used++) {
            struct alphabet alphabet = {.counts = {1, 2}};
            for (uint32_t i = 2; i < used; i++)
                alphabet.counts[i] = alphabet.counts[i - 1] + alphabet.counts[i - 2];
            assert_int_equal(build(&alphabet, bits_max), bits_max);
            assert_true(huffman_cost(&alphabet.tally, alphabet.code) <
                        optimal_cost(&alphabet) * 3 / 2);
        }
    }
}

static void a_code_has_two_words_even_for_one_symbol_or_none(void **state) {
    (void)state;
    for (uint32_t symbol = 0; symbol < 4; symbol++) {
        for (uint32_t count = 0; count < 2; count++) {
            struct alphabet alphabet = {0};
            alphabet.counts[symbol] = count;
            assert_int_equal(build(&alphabet, CODE_BITS_MAX), 1);
            assert_int_equal(alphabet.tally.used_count, 2);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(codes_are_optimal_and_estimated_within_a_bit_a_symbol),
        cmocka_unit_test(deep_codes_are_cut_to_their_limit),
        cmocka_unit_test(a_code_has_two_words_even_for_one_symbol_or_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
