/* Views, buffers, the pool and the table of failures. */
#include <sys/mman.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/failure.h"
#include "base/pool.h"
#include "support/unit.h"
#include "ws/close.h"

static void views_are_taken_apart_without_passing_their_end(void **state) {
    (void)state;
    struct bytes text = BYTES("ab,,c");
    assert_text_equal(bytes_take_until(&text, ','), "ab");
    assert_text_equal(bytes_take_until(&text, ','), "");
    assert_text_equal(bytes_take_until(&text, ','), "c");
    assert_text_equal(bytes_take(&text, 9), "");
    assert_text_equal(bytes_take_until(&(struct bytes){0}, ','), "");
    assert_text_equal(bytes_trim(BYTES("\r\n a b\t ")), "a b");
    assert_text_equal(bytes_trim(BYTES(" \t")), "");
}

static void comparisons_heed_lengths_and_zero_bytes(void **state) {
    (void)state;
    assert_true(bytes_match(BYTES("uPGRADE"), "Upgrade"));
    assert_false(bytes_equal(BYTES("uPGRADE"), "Upgrade"));
    assert_false(bytes_match(BYTES("Host\0"), "Host"));
    assert_false(bytes_match(BYTES("Ho\0t"), "Host"));
    assert_false(bytes_same(BYTES("a\0b"), BYTES("a\0c")));
    assert_true(bytes_same((struct bytes){0}, BYTES("")));
    assert_true(bytes_start_with(BYTES("HTTP/1.1"), "HTTP/"));
    assert_false(bytes_start_with(BYTES("HTT"), "HTTP/"));
    assert_true(bytes_contain(BYTES("a\0bc"), "bc"));
    assert_false(bytes_contain((struct bytes){0}, "a"));
}

static void printing_fits_at_every_fill_of_a_buffer(void **state) {
    (void)state;
    for (int width = 1; width < 400; width++) {
        struct buffer buffer = {0};
        buffer_print(&buffer, "%*s", width, "a");
        buffer_print(&buffer, "%d", 123);
        assert_int_equal(strlen((char *)buffer.data), buffer.length);
        buffer_drop_front(&buffer, (size_t)width - 1);
        assert_text_equal(buffer_bytes(&buffer), "a123");
        buffer_release(&buffer);
    }
}

static void an_impossible_size_fails_until_the_buffer_is_cleared(void **state) {
    (void)state;
    struct buffer buffer = {0};
    buffer_append_text(&buffer, "kept");
    assert_null(buffer_grow(&buffer, SIZE_MAX - 2));
    assert_text_equal(buffer_bytes(&buffer), "kept");
    buffer_append_text(&buffer, "more");
    assert_true(buffer.failed);
    buffer_clear(&buffer);
    assert_false(buffer.failed);
    buffer_release(&buffer);
}

static void check_blocks_of(struct pool *pool, size_t size) {
    static const uint8_t zeros[200000];
    uint8_t *blocks[70]; /* more than a slab */
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        blocks[i] = pool_take(pool, size);
        assert_true(memcmp(blocks[i], zeros, size) == 0);
        memset(blocks[i], (int)i + 1, size);
    }
    assert_int_equal(pool_in_use(pool), COUNT_OF(blocks) * size);
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        assert_int_equal(blocks[i][0], i + 1);
        assert_int_equal(blocks[i][size - 1], i + 1);
        pool_give(pool, blocks[i], size);
    }
    assert_int_equal(pool_in_use(pool), 0);
}

static void pool_blocks_are_apart_counted_and_zero_when_used_again(void **state) {
    (void)state;
    static const size_t sizes[] = {1, 4095, 4096, 4097, 8192, 131072, 131073};
    struct pool *pool = pool_new();
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++)
        check_blocks_of(pool, sizes[i / 2]);
    pool_give(pool, NULL, 100);
    assert_int_equal(pool_in_use(pool), 0);
    pool_free(pool);
}

static void only_a_large_block_stretches_and_it_keeps_its_bytes(void **state) {
    (void)state;
    enum { SMALL = 64 * 1024, LARGE = 3 * 1024 * 1024 + 1, LARGER = 3 * LARGE };
    struct pool *pool = pool_new();
    uint8_t *block = pool_take(pool, SMALL);
    assert_null(pool_stretch(pool, block, SMALL, LARGE));
    pool_give(pool, block, SMALL);

    block = pool_take(pool, LARGE);
    block[LARGE - 1] = 1;
    assert_null(pool_stretch(pool, block, LARGE, SIZE_MAX - LARGE));
    block = pool_stretch(pool, block, LARGE, LARGER);
    assert_int_equal(block[LARGE - 1], 1);
    assert_int_equal(block[LARGE] | block[LARGER - 1], 0);
    assert_int_equal(pool_in_use(pool), LARGER);
    pool_give(pool, block, LARGER);
    pool_free(pool);
}

static bool is_resident(void *page) {
    unsigned char flags = 0;
    assert_int_equal(mincore(page, 1, &flags), 0);
    return flags & 1;
}

static void a_block_that_is_given_back_leaves_memory(void **state) {
    (void)state;
    size_t size = (size_t)sysconf(_SC_PAGESIZE);
    struct pool *pool = pool_new();
    uint8_t *block = pool_take(pool, size);
    block[0] = 1;
    assert_true(is_resident(block));
    pool_give(pool, block, size);
    assert_false(is_resident(block));
    pool_free(pool);
}

static void every_failure_has_its_own_label_and_fits_a_close_frame(void **state) {
    (void)state;
    for (enum failure failure = FAILURE_NONE + 1; failure < FAILURE_COUNT; failure++) {
        const struct failure_info *info = failure_info(failure);
        assert_non_null(info->label);
        for (enum failure other = FAILURE_NONE; other < failure; other++)
            assert_string_not_equal(info->label, failure_info(other)->label);
        uint8_t room[CONTROL_PAYLOAD_MAX];
        struct bytes payload = close_write(info->close_code, info->text, room);
        assert_text_equal(close_reason(payload), info->text);
        assert_true(info->close_code == 0 || close_code_is_valid(payload));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(views_are_taken_apart_without_passing_their_end),
        cmocka_unit_test(comparisons_heed_lengths_and_zero_bytes),
        cmocka_unit_test(printing_fits_at_every_fill_of_a_buffer),
        cmocka_unit_test(an_impossible_size_fails_until_the_buffer_is_cleared),
        cmocka_unit_test(pool_blocks_are_apart_counted_and_zero_when_used_again),
        cmocka_unit_test(only_a_large_block_stretches_and_it_keeps_its_bytes),
        cmocka_unit_test(a_block_that_is_given_back_leaves_memory),
        cmocka_unit_test(every_failure_has_its_own_label_and_fits_a_close_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
