/* Other projects' Brotli streams, where ../shared/brotli is at hand. */
#include <glob.h>
#include <stdio.h>

#include "support/brotli_reading.h"
#include "support/unit.h"

#define VECTORS "../shared/brotli/vectors"

/* False if there is no such file. */
static bool load(const char *folder, const char *name, struct buffer *content) {
    buffer_clear(content);
    buffer_print(content, "%s%s", folder, name);
    FILE *file = fopen((const char *)content->data, "rbe");
    buffer_clear(content);
    if (!file)
        return false;
    while (!feof(file) && !ferror(file))
        content->length += fread(buffer_reserve(content, BUFSIZ), 1, BUFSIZ, file);
    assert_false(ferror(file));
    fclose(file);
    return true;
}

static void check_vector(const char *folder) {
    struct buffer file = {0}, stream = {0}, expected = {0};
    assert_true(load(folder, "input.br", &stream) && load(folder, "expected", &expected));
    bool serialized = load(folder, "dictionary.serialized", &file);
    if (!serialized)
        load(folder, "dictionary.raw", &file);
    struct brotli_dictionary *dictionary = dictionary_of((struct bytes[]){buffer_bytes(&file)}, 1);
    assert_int_equal(brotli_dictionary_kind_of(buffer_bytes(&file)), serialized);
    assert_decodes_to(dictionary, buffer_bytes(&stream), buffer_bytes(&expected));
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
    buffer_release(&stream);
    buffer_release(&expected);
}

static void every_vector_decodes(void **state) {
    (void)state;
    glob_t folders;
    if (glob(VECTORS "/*/", 0, NULL, &folders) != 0) {
        print_message(VECTORS " is not there\n");
        skip();
    }
    for (size_t i = 0; i < folders.gl_pathc; i++) {
        print_message("# %s\n", folders.gl_pathv[i]);
        check_vector(folders.gl_pathv[i]);
    }
    globfree(&folders);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_vector_decodes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
