#include "codec/brotli/container/highway.h"
#include "support/unit.h"

#ifdef HAVE_HIGHWAY_REFERENCE
#include "codec/common/word.h"
#include "highwayhash/reference.h"

static void it_is_the_hash_of_the_library(void **state) {
    (void)state;
    struct random random = {1};
    uint8_t data[5000];
    for (size_t round = 0; round < 1000; round++) {
        size_t length = round < 200 ? round : random_below(&random, sizeof data);
        struct highway_key key = {{0}};
        if (round % 3 > 0)
            random_fill(&random, (uint8_t *)&key, sizeof key);
        random_fill(&random, data, length);
        uint64_t expected[HIGHWAY_LANES];
        reference_highway_hash(key.words, data, length, expected);
        struct highway_hash hash = highway_of(key, (struct bytes){data, length});
        for (size_t i = 0; i < HIGHWAY_LANES; i++)
            assert_int_equal(word_load(hash.bytes + 8 * i), expected[i]);
    }
}
#else
static void it_is_the_hash_of_the_library(void **state) {
    (void)state;
    print_message("a C++ compiler or libhighwayhash-dev is missing\n");
    skip();
}
#endif

static void pieces_hash_like_the_whole(void **state) {
    (void)state;
    struct random random = {2};
    uint8_t data[300];
    for (size_t length = 0; length <= sizeof data; length++) {
        random_fill(&random, data, length);
        struct highway_key key = {{length}};
        struct bytes rest = {data, length};
        struct highway_hash whole = highway_of(key, rest);
        struct highway hashing = highway_start(key);
        while (rest.length > 0)
            highway_feed(&hashing, bytes_take(&rest, random_below(&random, 80)));
        struct highway_hash pieces = highway_finish(hashing);
        assert_string_equal(highway_text(&pieces).digits, highway_text(&whole).digits);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_the_hash_of_the_library),
        cmocka_unit_test(pieces_hash_like_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
