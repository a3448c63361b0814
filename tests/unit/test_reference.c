#include "config/text_file.h"
#include "reference/pages.h"
#include "support/loading.h"
#include "support/unit.h"

static void the_pages_list_the_options_as_they_are(void **state) {
    (void)state;
    for (enum page page = 0; page < PAGE_COUNT; page++) {
        struct buffer present = {0};
        struct buffer fresh = {0};
        assert_null(text_file_read(page_path(page), &present));
        assert_true(page_refresh(page, buffer_bytes(&present), &fresh));
        if (present.length != fresh.length || memcmp(present.data, fresh.data, fresh.length) != 0)
            fail_msg("%s is stale: run scripts/build.sh release reference", page_path(page));
        buffer_release(&present);
        buffer_release(&fresh);
    }
}

static void the_samples_in_the_guide_load(void **state) {
    (void)state;
    struct buffer guide = {0};
    assert_null(text_file_read(page_path(PAGE_GUIDE), &guide));
    size_t count = 0;
    for (struct bytes rest = buffer_bytes(&guide); rest.length > 0;) {
        if (!bytes_equal(bytes_take_until(&rest, '\n'), "```ini"))
            continue;
        struct bytes sample = bytes_take_until(&rest, '`');
        config_release(load(GIVEN(.file = (const char *)sample.data, .file_size = sample.length)));
        count++;
    }
    assert_true(count > 0);
    buffer_release(&guide);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pages_list_the_options_as_they_are),
        cmocka_unit_test(the_samples_in_the_guide_load),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
