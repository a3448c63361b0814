#include "support/loading.h"

#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { FLAGS_MOST = 32 };

int enter_scratch_folder(void **state) {
    char folder[] = "/tmp/wspress-XXXXXX";
    *state = mkdtemp(folder) ? strdup(folder) : NULL;
    return chdir(folder);
}

int leave_scratch_folder(void **state) {
    unlink("wspress.ini");
    int result = chdir("/") == 0 ? rmdir(*state) : -1;
    free(*state);
    return result;
}

static void save(struct given given) {
    size_t size = given.file_size ? given.file_size : strlen(given.file);
    FILE *file = fopen("wspress.ini", "we");
    assert_non_null(file);
    assert_int_equal(fwrite(given.file, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

struct config *try_load(struct given given, struct buffer *error) {
    char *arguments[FLAGS_MOST + 1] = {"-c", "wspress.ini"};
    size_t count = given.file ? 2 : 0;
    if (given.file)
        save(given);
    for (; given.flags && *given.flags && count < FLAGS_MOST; given.flags++)
        arguments[count++] = *given.flags;
    arguments[count] = NULL;

    char *const nothing[] = {NULL};
    struct config_source source = {arguments, given.environment ? given.environment : nothing};
    enum config_action action;
    struct config *config = config_load(source, &action, error);
    assert_int_equal(error->length > 0, config == NULL);
    for (size_t i = 0; i < error->length; i++)
        assert_true(error->data[i] >= ' ');
    return config;
}

struct config *load(struct given given) {
    struct buffer error = {0};
    struct config *config = try_load(given, &error);
    if (!config)
        fail_msg("refused: %s", (const char *)error.data);
    return config;
}

void assert_refused(struct given given, const char *start) {
    struct buffer error = {0};
    if (try_load(given, &error))
        fail_msg("accepted, but expected: %s", start);
    if (!bytes_start_with(buffer_bytes(&error), start))
        assert_string_equal((const char *)error.data, start);
    buffer_release(&error);
}

/* The caller frees the text. */
static char *load_and_print(struct given given) {
    struct buffer text = {0};
    struct config *config = load(given);
    config_print(config, &text);
    config_release(config);
    return (char *)text.data;
}

void assert_same_config(struct given a, struct given b) {
    char *first = load_and_print(a);
    char *second = load_and_print(b);
    assert_string_equal(first, second);
    free(first);
    free(second);
}

void assert_print_loads_again(const struct config *config) {
    struct buffer first = {0};
    config_print(config, &first);
    char *second = load_and_print(GIVEN(.file = (const char *)first.data));
    assert_string_equal((const char *)first.data, second);
    buffer_release(&first);
    free(second);
}
