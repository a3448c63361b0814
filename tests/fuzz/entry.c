/* What libFuzzer calls. It is compiled once for each FUZZ_TARGET. */
#include "fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(const int *count, char **const *arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool save(const char *folder, size_t number, struct bytes input) {
    struct buffer path = {0};
    buffer_print(&path, "%s/seed-%zu", folder, number);
    FILE *file = path.failed ? NULL : fopen((const char *)path.data, "we");
    buffer_release(&path);
    if (!file)
        return false;
    bool written = fwrite(input.data, 1, input.length, file) == input.length;
    return fclose(file) == 0 && written;
}

static void save_seeds(const char *folder) {
    struct corpus corpus = {0};
    FUZZ_TARGET.seed(&corpus);
    for (size_t i = 0; i < corpus.count; i++) {
        if (!save(folder, i, buffer_bytes(&corpus.inputs[i]))) {
            perror(folder);
            exit(EXIT_FAILURE);
        }
    }
    corpus_release(&corpus);
}

/* libFuzzer leaves flags with two dashes to the target. */
int LLVMFuzzerInitialize(const int *count, char **const *arguments) {
    /* Outside a test, cmocka would otherwise exit without saying what failed. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    setvbuf(stdout, NULL, _IONBF, 0);
    for (int i = 1; i < *count; i++) {
        struct bytes argument = bytes_of((*arguments)[i]);
        if (bytes_equal(bytes_take_until(&argument, '='), "--write-seeds"))
            save_seeds((const char *)argument.data);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    FUZZ_TARGET.run((struct bytes){data, size});
    return 0;
}
