/* The reader of serialized dictionaries. An input is a file. */
#include <stdlib.h>

#include "codec/brotli/dictionary.h"
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/brotli_writing.h"
#include "support/unit.h"

/* ASan sees whether a word or a transform lies outside the file. */
static void use_word(const struct brotli_dictionary *dictionary, unsigned context, size_t length,
                     uint64_t id) {
    struct bytes word;
    struct brotli_transform transform;
    assert_true(brotli_dictionary_find_word(dictionary, context, length, id, &word, &transform));
    assert_int_equal(word.length, length);
    uint8_t out[BROTLI_TRANSFORMED_MAX];
    assert_true(brotli_transform_apply(&transform, word, out) <=
                transform.prefix.length + length + transform.suffix.length);
}

static void use_words(const struct brotli_dictionary *dictionary, size_t length) {
    uint64_t ids = 0;
    for (size_t i = 0; i < dictionary->lexicon_count; i++) {
        const struct brotli_lexicon *lexicon = &dictionary->lexicons[i];
        size_t span = brotli_lexicon_span(lexicon, length);
        if (span > 0)
            use_word(dictionary, 0, length, ids + span - 1);
        ids += span;
    }
    struct random random = {length};
    for (unsigned context = length % 4; ids > 0 && context < BROTLI_CONTEXTS; context += 4)
        use_word(dictionary, context, length, random_below(&random, ids));
    struct bytes word;
    struct brotli_transform transform;
    assert_false(brotli_dictionary_find_word(dictionary, 0, length, ids, &word, &transform));
}

static void run(struct bytes input) {
    uint8_t *copy = exact_copy(input);
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    if (brotli_dictionary_attach(dictionary, BROTLI_DICTIONARY_SERIALIZED,
                                 (struct bytes){copy, input.length})) {
        assert_int_equal(dictionary->prefix_count, 0);
        assert_null(dictionary->custom);
    } else {
        assert_true(dictionary->prefix_length < input.length);
        for (size_t length = 0; length <= BROTLI_WORD_MAX; length++)
            use_words(dictionary, length);
    }
    brotli_dictionary_free(dictionary);
    free(copy);
}

static void seed(struct corpus *corpus) {
    serialize_sample(corpus_add(corpus, "", 0));
    buffer_append(corpus_add(corpus, "", 0), BYTES("\x91\0\6prefix\0\0"));
    for (enum brotli_operation operation = 0; operation <= BROTLI_SHIFT_ALL; operation++) {
        struct brotli_transform transform = {BYTES(" "), operation, 0x8123, BYTES(", ")};
        struct buffer *file = corpus_add(corpus, "", 0);
        serialize_prefix(file, BYTES(""));
        buffer_append(file, BYTES("\1"));
        serialize_words(file, 10, BYTES("aяあ\U00020000\U00020000あяa"));
        buffer_append(file, BYTES("\1"));
        serialize_transforms(file, &transform, 1);
        buffer_append(file, BYTES("\2\0\0\1\0\0"));
    }
}

const struct fuzz_target brotli_dictionary_target = {"brotli_dictionary", run, seed};
