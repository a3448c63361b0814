/* The fuzzing targets on their own seeds, whole and cut short. */
#include "fuzz/target.h"
#include "support/unit.h"

static void replay(void **state) {
    const struct fuzz_target *target = *state;
    struct corpus corpus = {0};
    target->seed(&corpus);
    assert_true(corpus.count > 0);
    struct random random = {corpus.count};
    for (size_t i = 0; i < corpus.count; i++) {
        struct bytes input = buffer_bytes(&corpus.inputs[i]);
        target->run(input);
        target->run(bytes_take(&input, random_below(&random, input.length)));
    }
    corpus_release(&corpus);
}

static struct CMUnitTest test_of(const struct fuzz_target *target) {
    return (struct CMUnitTest){target->name, replay, .initial_state = (void *)target};
}

int main(void) {
    const struct CMUnitTest tests[] = {
        test_of(&brotli_dictionary_target),
        test_of(&brotli_encoder_target),
        test_of(&brotli_stream_target),
        test_of(&capture_target),
        test_of(&config_target),
        test_of(&container_target),
        test_of(&encoder_target),
        test_of(&exchange_target),
        test_of(&pipe_target),
        test_of(&proxy_header_target),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
