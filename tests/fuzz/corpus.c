#include "fuzz/corpus.h"

#include "support/unit.h"

struct buffer *corpus_add(struct corpus *corpus, const void *start, size_t size) {
    assert_true(corpus->count < CORPUS_INPUTS_MAX);
    struct buffer *input = &corpus->inputs[corpus->count++];
    buffer_append(input, (struct bytes){start, size});
    return input;
}

void corpus_release(struct corpus *corpus) {
    while (corpus->count > 0)
        buffer_release(&corpus->inputs[--corpus->count]);
}
