#include "support/fence.h"
#include "support/unit.h"
#include "ws/mask.h"

/* Several of the widest blocks, with every possible tail. */
enum { LONGEST = 200, ALIGNMENTS = 32 };

struct sample {
    uint8_t key[4];
    uint8_t plain[LONGEST];
    uint8_t masked[LONGEST];
};

/* RFC 6455 5.3, word for word. */
static struct sample make_sample(uint64_t seed) {
    struct random random = {seed};
    struct sample sample;
    random_fill(&random, sample.key, sizeof sample.key);
    random_fill(&random, sample.plain, sizeof sample.plain);
    for (size_t i = 0; i < LONGEST; i++)
        sample.masked[i] = sample.plain[i] ^ sample.key[i % 4];
    return sample;
}

static uint32_t key_at(const uint8_t key[4], size_t offset) {
    uint8_t turned[4];
    for (size_t i = 0; i < 4; i++)
        turned[i] = key[(offset + i) % 4];
    uint32_t word;
    memcpy(&word, turned, sizeof word);
    return word;
}

/* Masks the start of the sample from `from` to `to` at every level. */
static void check_copy(const struct sample *sample, uint8_t *to, uint8_t *from, size_t length) {
    for (enum cpu_level cpu = 0; cpu < CPU_LEVEL_COUNT; cpu++) {
        if (!cpu_supports(cpu))
            continue;
        memset(to, 0, length);
        memcpy(from, sample->plain, length);
        uint32_t key = mask_copy(cpu, to, (struct bytes){from, length}, key_at(sample->key, 0));
        assert_int_equal(key, key_at(sample->key, length));
        assert_int_equal(memcmp(to, sample->masked, length), 0);
        if (to != from)
            assert_int_equal(memcmp(from, sample->plain, length), 0);
    }
}

static void unmasks_the_example_of_the_specification(void **state) {
    (void)state;
    const uint8_t key[] = {0x37, 0xfa, 0x21, 0x3d};
    uint8_t text[5];
    mask_copy(cpu_best(), text, BYTES("\x7f\x9f\x4d\x51\x58"), key_at(key, 0));
    assert_memory_equal(text, "Hello", sizeof text);
}

static void takes_an_empty_input_without_memory(void **state) {
    (void)state;
    for (enum cpu_level cpu = 0; cpu < CPU_LEVEL_COUNT; cpu++)
        if (cpu_supports(cpu))
            assert_int_equal(mask_copy(cpu, NULL, (struct bytes){0}, 0x01020304), 0x01020304);
}

static void copies_at_every_length_and_alignment(void **state) {
    (void)state;
    uint8_t from[ALIGNMENTS + LONGEST];
    uint8_t to[ALIGNMENTS + LONGEST];
    for (size_t length = 0; length <= LONGEST; length++) {
        struct sample sample = make_sample(length);
        for (size_t source = 0; source < ALIGNMENTS; source++)
            for (size_t target = 0; target < ALIGNMENTS; target++)
                check_copy(&sample, to + target, from + source, length);
    }
}

static void masks_in_place_and_leaves_the_neighbours(void **state) {
    (void)state;
    for (size_t length = 0; length <= LONGEST; length++) {
        struct sample sample = make_sample(length);
        for (size_t offset = 0; offset < ALIGNMENTS; offset++) {
            uint8_t data[ALIGNMENTS + LONGEST + ALIGNMENTS] = {0};
            uint8_t expected[sizeof data] = {0};
            memcpy(expected + offset, sample.masked, length);
            check_copy(&sample, data + offset, data + offset, length);
            assert_memory_equal(data, expected, sizeof data);
        }
    }
}

static void check_split(enum cpu_level cpu, const struct sample *sample, size_t length,
                        size_t split) {
    uint8_t to[LONGEST] = {0};
    struct bytes rest = {sample->plain, length};
    uint32_t key = mask_copy(cpu, to, bytes_take(&rest, split), key_at(sample->key, 0));
    key = mask_copy(cpu, to + split, rest, key);
    assert_int_equal(key, key_at(sample->key, length));
    assert_int_equal(memcmp(to, sample->masked, length), 0);
}

static void goes_on_after_every_split(void **state) {
    (void)state;
    for (enum cpu_level cpu = 0; cpu < CPU_LEVEL_COUNT; cpu++) {
        if (!cpu_supports(cpu))
            continue;
        for (size_t length = 0; length <= LONGEST; length++) {
            struct sample sample = make_sample(length);
            for (size_t split = 0; split <= length; split++)
                check_split(cpu, &sample, length, split);
        }
    }
}

static void touches_nothing_outside_its_arguments(void **state) {
    (void)state;
    struct fence fence = fence_open();
    struct sample sample = make_sample(1);
    for (size_t length = 0; length <= LONGEST; length++) {
        check_copy(&sample, fence.start, fence.end - length, length);
        check_copy(&sample, fence.end - length, fence.start, length);
    }
    fence_close(fence);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unmasks_the_example_of_the_specification),
        cmocka_unit_test(takes_an_empty_input_without_memory),
        cmocka_unit_test(copies_at_every_length_and_alignment),
        cmocka_unit_test(masks_in_place_and_leaves_the_neighbours),
        cmocka_unit_test(goes_on_after_every_split),
        cmocka_unit_test(touches_nothing_outside_its_arguments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
