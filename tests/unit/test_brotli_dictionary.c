/* Brotli's words and transforms, and the reading of dictionaries. */
#include <stdlib.h>
#include <zlib.h>

#include "support/brotli_reading.h"
#include "support/brotli_writing.h"
#include "support/unit.h"

/* Appendix B numbers the operations in another order. */
static uint8_t operation_in_the_appendix(enum brotli_operation operation) {
    if (operation == BROTLI_IDENTITY)
        return 0;
    return operation <= BROTLI_OMIT_LAST_9 ? operation + 11 : operation - 9;
}

static void the_built_in_lexicon_has_the_checksums_of_the_rfc(void **state) {
    (void)state;
    struct brotli_lexicon lexicon = brotli_built_in_lexicon();
    struct buffer all = {0};
    for (size_t length = 0; length <= BROTLI_WORD_MAX; length++)
        for (size_t i = 0; i < brotli_word_count(&lexicon.words, length); i++)
            buffer_append(&all, brotli_word_at(&lexicon.words, length, i));
    assert_int_equal(crc32_z(0, all.data, all.length), 0x5136cb04);

    buffer_clear(&all);
    for (size_t id = 0; id < lexicon.transforms.count; id++) {
        struct brotli_transform transform = brotli_transform_at(&lexicon.transforms, id);
        uint8_t middle[] = {0, operation_in_the_appendix(transform.operation)};
        buffer_append(&all, transform.prefix);
        buffer_append(&all, (struct bytes){middle, sizeof middle});
        buffer_append(&all, transform.suffix);
        buffer_append(&all, BYTES("\0"));
    }
    assert_int_equal(crc32_z(0, all.data, all.length), 0x3d965f81);
    buffer_release(&all);
}

static void the_context_tables_have_the_checksums_of_the_rfc(void **state) {
    (void)state;
    assert_int_equal(crc32_z(0, brotli_utf8_last, 256), 0x8e91efb7);
    assert_int_equal(crc32_z(0, brotli_utf8_before_last, 256), 0xd01a32f4);
    assert_int_equal(crc32_z(0, brotli_signed_class, 256), 0x0dd7a0d6);
}

static void assert_shifts(enum brotli_operation operation, uint16_t parameter, const char *word,
                          const char *expected) {
    struct brotli_transform transform = {.operation = operation, .parameter = parameter};
    uint8_t out[BROTLI_TRANSFORMED_MAX];
    size_t length = brotli_transform_apply(&transform, bytes_of(word), out);
    assert_text_equal((struct bytes){out, length}, expected);
}

static void shifts_move_scalars_of_every_width(void **state) {
    (void)state;
    assert_shifts(BROTLI_SHIFT_FIRST, 1, "HAL!", "IAL!");
    assert_shifts(BROTLI_SHIFT_ALL, 1, "HAL!", "IBM\"");
    assert_shifts(BROTLI_SHIFT_ALL, 0xffff, "IBM\"", "HAL!");
    assert_shifts(BROTLI_SHIFT_ALL, 0x20, "ПРИВЕТ", "привет");
    assert_shifts(BROTLI_SHIFT_FIRST, 0x10000 - 0x20, "рыба", "Рыба");
    assert_shifts(BROTLI_SHIFT_ALL, 0x60, "ひらがな", "ヒラガナ");
    assert_shifts(BROTLI_SHIFT_ALL, 0xffff, "\U00020000", "\U0001ffff");
    /* A sum wraps around within its width. */
    assert_shifts(BROTLI_SHIFT_FIRST, 0x42, "\x7f...", "A...");
    /* Stray bytes, the top bits of later bytes, and a scalar that is cut short all stay. */
    assert_shifts(BROTLI_SHIFT_ALL, 1, "\x80\xff\xc3! \xe3!", "\x80\xff\xc3\"!\xe3!");
}

/* libbrotlicommon exports this without a header. */
struct library_transforms {
    uint16_t affixes_size;
    const uint8_t *affixes;
    const uint16_t *affix_offsets;
    uint32_t count;
    const uint8_t *triplets;
    const uint8_t *parameters;
    int16_t shortcuts[10];
};
int BrotliTransformDictionaryWord(uint8_t *out, const uint8_t *word, int length,
                                  const struct library_transforms *transforms, int id);

static void every_operation_does_what_libbrotli_does(void **state) {
    (void)state;
    static const uint8_t affixes[] = "\2<<\3>>>";
    static const uint16_t offsets[] = {0, 3, 7};
    struct random random = {1};
    for (int round = 0; round < 50000; round++) {
        uint8_t triplet[] = {(uint8_t)random_below(&random, 3), round % (BROTLI_SHIFT_ALL + 1),
                             (uint8_t)random_below(&random, 3)};
        uint8_t parameter[2], text[BROTLI_WORD_MAX], ours[64], theirs[64] = {0};
        random_fill(&random, parameter, sizeof parameter);
        random_fill(&random, text, sizeof text);
        struct bytes word = {text, BROTLI_WORD_MIN + random_below(&random, 28)};

        struct brotli_transform_list list = {1, triplet, parameter, affixes, offsets};
        struct brotli_transform transform = brotli_transform_at(&list, 0);
        memset(ours, '?', sizeof ours);
        size_t length = brotli_transform_apply(&transform, word, ours);
        struct library_transforms library = {sizeof affixes, affixes,   offsets, 1,
                                             triplet,        parameter, {0}};
        assert_int_equal(
            length, BrotliTransformDictionaryWord(theirs, text, (int)word.length, &library, 0));
        assert_memory_equal(ours, theirs, length);
        assert_memory_equal(ours + length, "??", 2);
    }
}

static void assert_word(const struct brotli_dictionary *dictionary, unsigned context, size_t length,
                        uint64_t id, const char *expected) {
    struct bytes word;
    struct brotli_transform transform;
    bool found = brotli_dictionary_find_word(dictionary, context, length, id, &word, &transform);
    assert_int_equal(found, expected != NULL);
    uint8_t out[BROTLI_TRANSFORMED_MAX];
    if (expected)
        assert_text_equal((struct bytes){out, brotli_transform_apply(&transform, word, out)},
                          expected);
}

static void ids_count_through_the_lexicon_of_the_context_and_then_the_others(void **state) {
    (void)state;
    enum { CUSTOM = 2 * 3, BUILT_IN = 1024 * 121 };
    struct buffer file = {0};
    serialize_sample(&file);
    struct brotli_dictionary *dictionary = dictionary_of((struct bytes[]){buffer_bytes(&file)}, 1);
    assert_word(dictionary, 0, 4, 1, "WORK");
    assert_word(dictionary, 0, 4, 2, "<xpse>");
    assert_word(dictionary, 0, 4, CUSTOM, "time");
    assert_word(dictionary, 0, 4, CUSTOM + BUILT_IN, NULL);
    /* A lexicon with no word of that length takes up no id. */
    assert_word(dictionary, 0, 5, 0, "five!");
    assert_word(dictionary, 1, 4, 0, "word");
    assert_word(dictionary, 1, 6, 0, "&quot;");
    assert_word(dictionary, 2, 4, 0, "time");
    assert_word(dictionary, 2, 4, BUILT_IN, "word");
    assert_word(dictionary, 2, 5, BUILT_IN + 1, "FIVE?");
    assert_word(dictionary, 2, 3, 0, NULL);
    assert_word(dictionary, 2, 32, 0, NULL);
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
}

static void assert_refuses(struct brotli_dictionary *dictionary, enum brotli_dictionary_kind kind,
                           struct bytes file, const char *reason) {
    struct brotli_dictionary before = *dictionary;
    const char *refusal = brotli_dictionary_attach(dictionary, kind, file);
    if (!refusal || !strstr(refusal, reason))
        fail_msg("\"%s\" does not say \"%s\"", refusal ? refusal : "accepted", reason);
    assert_int_equal(dictionary->prefix_count, before.prefix_count);
    assert_int_equal(dictionary->prefix_length, before.prefix_length);
    assert_ptr_equal(dictionary->lexicons, before.lexicons);
}

static void a_dictionary_cut_short_anywhere_is_refused(void **state) {
    (void)state;
    struct buffer file = {0};
    serialize_sample(&file);
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    for (size_t length = 2; length < file.length; length++) {
        uint8_t *copy = memcpy(malloc(length), file.data, length);
        assert_refuses(dictionary, BROTLI_DICTIONARY_SERIALIZED, (struct bytes){copy, length},
                       "it ends ");
        free(copy);
    }
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
}

/* No prefix, no word list, and one transform list. */
#define TO_TRANSFORMS "\x91\0\0\0\1"
#define TO_PAIRS TO_TRANSFORMS "\1\0\0\1\0\0\0"

static void each_flaw_is_refused_by_name(void **state) {
    (void)state;
    const struct {
        struct bytes file;
        const char *reason;
    } cases[] = {
        {BYTES(""), "91 00"},
        {BYTES("\x91\x0a"
               "BR"),
         "91 00"},
        {BYTES("\x91\0\x80\x80\x80\x80\x80\x80\x80\x80\x80\0\0\0"), "63 bits"},
        {BYTES("\x91\0\x80\x80\x80\x80\x04"), "larger than 1 GiB"},
        {BYTES("\x91\0\0\x41"), "64 word lists"},
        {BYTES("\x91\0\0\1\x10..........................."), "32,768 words"},
        {BYTES("\x91\0\0\0\x41"), "64 transform lists"},
        {BYTES(TO_TRANSFORMS "\0\0\0"), "end with the empty one"},
        {BYTES(TO_TRANSFORMS "\3\0\2x\0\0"), "end with the empty one"},
        {BYTES(TO_TRANSFORMS "\2\0\0\0\0"), "is not the last"},
        {BYTES(TO_TRANSFORMS "\1\0\0\1\1\0\0"), "suffix that is not there"},
        {BYTES(TO_TRANSFORMS "\1\0\0\1\0\0\1"), "suffix that is not there"},
        {BYTES(TO_TRANSFORMS "\1\0\0\1\0\x17\0"), "unknown operation"},
        {BYTES(TO_TRANSFORMS "\1\0\0\2\0\x15\0\0\0\0\1\0\0\1"), "no shift has a parameter"},
        {BYTES(TO_PAIRS "\0"), "1 to 64 times"},
        {BYTES(TO_PAIRS "\x41"), "1 to 64 times"},
        {BYTES(TO_PAIRS "\1\1\0"), "list that is not there"},
        {BYTES(TO_PAIRS "\1\0\2"), "list that is not there"},
        {BYTES(TO_PAIRS "\1\0\0\2"), "neither 0 nor 1"},
        {BYTES(TO_PAIRS "\1\0\0\1................................................................"),
         "context map names"},
    };
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refuses(dictionary, BROTLI_DICTIONARY_SERIALIZED, cases[i].file, cases[i].reason);
    brotli_dictionary_free(dictionary);
}

static void a_transform_list_holds_256_affixes_and_no_more(void **state) {
    (void)state;
    struct brotli_transform transforms[128];
    for (size_t i = 0; i < COUNT_OF(transforms); i++)
        transforms[i] = (struct brotli_transform){BYTES("("), BROTLI_IDENTITY, 0, BYTES(")")};
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    struct buffer file = {0};
    buffer_append(&file, BYTES(TO_TRANSFORMS));
    serialize_transforms(&file, transforms, COUNT_OF(transforms));
    assert_refuses(dictionary, BROTLI_DICTIONARY_SERIALIZED, buffer_bytes(&file), "than 256");

    transforms[127].suffix = BYTES("");
    file.length = BYTES(TO_TRANSFORMS).length;
    serialize_transforms(&file, transforms, COUNT_OF(transforms));
    buffer_append(&file, BYTES("\1\0\0\0"));
    assert_null(
        brotli_dictionary_attach(dictionary, BROTLI_DICTIONARY_SERIALIZED, buffer_bytes(&file)));
    assert_word(dictionary, 0, 4, 127 << 10, "(time");
    brotli_dictionary_free(dictionary);
    buffer_release(&file);
}

static void files_add_up_to_15_prefixes_and_one_set_of_lexicons(void **state) {
    (void)state;
    struct buffer sample = {0};
    serialize_sample(&sample);
    struct bytes only_prefix = BYTES("\x91\0\1x\0\0");
    struct bytes files[] = {buffer_bytes(&sample), only_prefix, BYTES("\x91"), BYTES("")};
    struct brotli_dictionary *dictionary = dictionary_of(files, COUNT_OF(files));
    assert_int_equal(dictionary->prefix_count, 3);
    assert_word(dictionary, 0, 4, 0, "word");
    assert_refuses(dictionary, BROTLI_DICTIONARY_SERIALIZED, files[0], "only one");
    /* Its length alone decides. */
    struct bytes vast = {sample.data, BROTLI_PREFIX_LENGTH_MAX - 1};
    assert_refuses(dictionary, BROTLI_DICTIONARY_RAW, vast, "larger than 1 GiB");

    while (dictionary->prefix_count < BROTLI_PREFIXES_MAX)
        assert_null(brotli_dictionary_attach(dictionary, BROTLI_DICTIONARY_RAW, BYTES("more")));
    assert_refuses(dictionary, BROTLI_DICTIONARY_RAW, BYTES("more"), "more than 15");
    assert_refuses(dictionary, BROTLI_DICTIONARY_SERIALIZED, only_prefix, "more than 15");
    brotli_dictionary_free(dictionary);
    buffer_release(&sample);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_built_in_lexicon_has_the_checksums_of_the_rfc),
        cmocka_unit_test(the_context_tables_have_the_checksums_of_the_rfc),
        cmocka_unit_test(shifts_move_scalars_of_every_width),
        cmocka_unit_test(every_operation_does_what_libbrotli_does),
        cmocka_unit_test(ids_count_through_the_lexicon_of_the_context_and_then_the_others),
        cmocka_unit_test(a_dictionary_cut_short_anywhere_is_refused),
        cmocka_unit_test(each_flaw_is_refused_by_name),
        cmocka_unit_test(a_transform_list_holds_256_affixes_and_no_more),
        cmocka_unit_test(files_add_up_to_15_prefixes_and_one_set_of_lexicons),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
