/* The Brotli encoder with LZ77 dictionaries, as a maker of patches, and with custom words. */
#include "support/brotli_link.h"
#include "support/brotli_writing.h"
#include "support/google_brotli.h"
#include "support/sample_messages.h"

enum { OLD_FILE_LENGTH = 500 * 1000, PATCH_LENGTH_MAX = 199 };

struct indexed {
    struct brotli_dictionary *dictionary;
    struct brotli_index *index;
    struct brotli_link link;
};

static struct indexed indexed_open(const struct bytes *files, size_t count, unsigned window_bits) {
    struct indexed indexed = {.dictionary = dictionary_of(files, count)};
    indexed.index = brotli_index_new(indexed.dictionary);
    assert_non_null(indexed.index);
    indexed.link = brotli_link_open(indexed.dictionary, indexed.index, window_bits);
    return indexed;
}

static void indexed_close(struct indexed *indexed) {
    brotli_link_close(&indexed->link);
    brotli_index_free(indexed->index);
    brotli_dictionary_free(indexed->dictionary);
}

/* LZ77 dictionaries */

/* Parts of `source`, among them its two ends, between new text. The first part comes again after
 * each, which invites a copy from the dictionary's end to run on into the window. */
static struct bytes quote(struct buffer *text, struct random *random, struct bytes source) {
    struct buffer filler = {0};
    buffer_clear(text);
    buffer_append(text, BYTES("how it begins"));
    for (size_t parts = random_below(random, 40); parts > 0; parts--) {
        size_t length = 1 + random_below(random, size_min(source.length, 900));
        size_t last = source.length - length;
        const size_t starts[] = {0, last, random_below(random, last + 1)};
        buffer_append(text, (struct bytes){source.data + starts[parts % 3], length});
        buffer_append(text, BYTES("how it begins"));
        buffer_append(text, sample_message(&filler, random, SAMPLE_PROSE, parts % 4 * 20));
    }
    buffer_release(&filler);
    return buffer_bytes(text);
}

static void googles_decoder_reads_streams_with_up_to_15_dictionaries(void **state) {
    (void)state;
    static const unsigned windows[] = {10, 12, 16, 22, 26};
    struct google_brotli google;
    google_brotli_open(&google);
    struct random random = {1};
    struct buffer all = {0}, text = {0}, out = {0};
    for (size_t round = 0; round < BROTLI_PREFIXES_MAX; round++) {
        size_t count = 1 + round;
        size_t each = 1 + random_below(&random, round % 2 ? 4000 : 60);
        struct bytes rest = sample_message(&all, &random, round % SAMPLE_KIND_COUNT, count * each);
        struct bytes files[BROTLI_PREFIXES_MAX];
        for (size_t i = 0; i < count; i++)
            files[i] = bytes_take(&rest, each);
        struct indexed indexed = indexed_open(files, count, windows[round % COUNT_OF(windows)]);
        google_brotli_use(&google, files, count);
        for (size_t piece_length = 100; piece_length < 100000; piece_length *= 30) {
            brotli_link_send_stream(&indexed.link, quote(&text, &random, buffer_bytes(&all)),
                                    piece_length);
            assert_true(
                google_brotli_decompress(&google, buffer_bytes(&indexed.link.stream), &out));
            assert_bytes_equal(buffer_bytes(&out), buffer_bytes(&text));
        }
        indexed_close(&indexed);
    }
    buffer_release(&all);
    buffer_release(&text);
    buffer_release(&out);
    google_brotli_close(&google);
}

static void messages_are_about_as_small_as_googles_with_the_same_dictionary(void **state) {
    (void)state;
    struct google_brotli google;
    google_brotli_open(&google);
    struct random random = {2};
    struct buffer all = {0}, out = {0};
    for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
        struct bytes rest = sample_message(&all, &random, kind, 40000);
        struct bytes file = bytes_take(&rest, 30000);
        struct indexed indexed = indexed_open(&file, 1, 22);
        google_brotli_use(&google, &file, 1);
        size_t ours = 0, theirs = 0;
        for (size_t length = 50; rest.length > 0; length += length / 2) {
            struct bytes message = bytes_take(&rest, length);
            google_brotli_compress(&google, 5, 22, message, &out);
            theirs += out.length;
            ours += brotli_link_send_stream(&indexed.link, message, SIZE_MAX);
        }
        assert_in_range(ours, 1, theirs * 105 / 100);
        indexed_close(&indexed);
    }
    buffer_release(&all);
    buffer_release(&out);
    google_brotli_close(&google);
}

static void the_dictionary_stays_in_reach_after_the_window_is_full(void **state) {
    (void)state;
    struct random random = {3};
    struct buffer all = {0};
    struct bytes file = sample_message(&all, &random, SAMPLE_NOISE, 20000);
    struct indexed indexed = indexed_open(&file, 1, 10);
    for (int i = 0; i < 50; i++) {
        struct bytes message = {file.data + random_below(&random, file.length - 300), 300};
        assert_in_range(brotli_link_send(&indexed.link, message, BROTLI_STEP_FLUSH), 1, 16);
        if (i % 8 == 0)
            brotli_encoder_rest(indexed.link.encoder);
    }
    indexed_close(&indexed);
    buffer_release(&all);
}

/* Patches */

enum repetition { ONE_LINE, FEW_LINES, SPARSE_MARKS, BLOCKS, REPETITION_COUNT };

static struct bytes repetitive_file(struct buffer *file, struct random *random,
                                    enum repetition kind) {
    static const size_t lengths[REPETITION_COUNT] = {70, 70, 1, 9000};
    struct buffer stock = {0};
    sample_message(&stock, random, SAMPLE_PROSE, 9000);
    buffer_clear(file);
    while (file->length < OLD_FILE_LENGTH) {
        size_t line = kind == FEW_LINES ? random_below(random, 3) : 0;
        if (kind == SPARSE_MARKS)
            stock.data[0] = random_below(random, 700) == 0;
        buffer_append(file, (struct bytes){stock.data + line * lengths[kind], lengths[kind]});
    }
    buffer_release(&stock);
    return buffer_bytes(file);
}

/* Replaces, inserts and deletes in turn: at either end, beside the end of a piece, and anywhere. */
static void assert_small_patches(struct bytes old, struct random *random, unsigned window_bits) {
    static const struct { size_t removed, added; } edits[] = {{11, 11}, {0, 23}, {37, 0}};
    struct indexed indexed = indexed_open(&old, 1, window_bits);
    struct buffer changed = {0};
    const size_t places[] = {3, old.length - 40, 65536 - 300,
                             random_below(random, old.length - 40)};
    size_t edit = random_below(random, COUNT_OF(edits));
    for (size_t i = 0; i < COUNT_OF(places); i++, edit = (edit + 1) % COUNT_OF(edits)) {
        struct bytes rest = old;
        buffer_clear(&changed);
        buffer_append(&changed, bytes_take(&rest, places[i]));
        bytes_take(&rest, edits[edit].removed);
        size_t added = edits[edit].added;
        random_fill(random, buffer_reserve(&changed, added), added);
        changed.length += added;
        buffer_append(&changed, rest);
        assert_in_range(brotli_link_send_stream(&indexed.link, buffer_bytes(&changed),
                                                i % 2 ? SIZE_MAX : 65536),
                        1, PATCH_LENGTH_MAX);
    }
    buffer_release(&changed);
    indexed_close(&indexed);
}

static void one_edit_gives_a_patch_under_200_bytes(void **state) {
    (void)state;
    struct random random = {4};
    struct buffer old = {0};
    assert_small_patches(sample_message(&old, &random, SAMPLE_PROSE, OLD_FILE_LENGTH), &random, 22);
    assert_small_patches(sample_message(&old, &random, SAMPLE_RECORDS, OLD_FILE_LENGTH), &random,
                         16);
    assert_small_patches(sample_message(&old, &random, SAMPLE_NOISE, OLD_FILE_LENGTH), &random, 22);
    buffer_release(&old);
}

static void one_edit_in_a_repetitive_file_gives_a_patch_under_200_bytes(void **state) {
    (void)state;
    struct random random = {5};
    struct buffer old = {0};
    for (enum repetition kind = 0; kind < REPETITION_COUNT; kind++)
        assert_small_patches(repetitive_file(&old, &random, kind), &random, 22);
    buffer_release(&old);
}

/* Custom words */

enum { WORD_LENGTH = 18, WORDS_A_LIST = 64 };

struct vocabulary {
    struct buffer file;
    uint8_t words[2][WORDS_A_LIST][WORD_LENGTH];
};

/* Two lists of random words with the same transforms, and a third lexicon of the first list
 * with the built-in transforms. */
static struct bytes write_vocabulary(struct vocabulary *vocabulary, struct random *random,
                                     const struct brotli_transform *transforms, size_t count,
                                     bool by_context) {
    struct buffer *file = &vocabulary->file;
    uint8_t *letters = &vocabulary->words[0][0][0];
    for (size_t i = 0; i < sizeof vocabulary->words; i++)
        letters[i] = (uint8_t)('a' + random_below(random, 26));
    buffer_clear(file);
    serialize_prefix(file, BYTES("a prefix, which moves the words further away"));
    buffer_append(file, BYTES("\2"));
    for (size_t list = 0; list < 2; list++)
        serialize_words(file, WORD_LENGTH,
                        (struct bytes){vocabulary->words[list][0], sizeof vocabulary->words[0]});
    buffer_append(file, BYTES("\1"));
    serialize_transforms(file, transforms, count);
    buffer_append(file, BYTES("\3\0\0\1\0\0\1"));
    buffer_append(file, by_context ? BYTES("\1") : BYTES("\0"));
    for (size_t context = 0; by_context && context < BROTLI_CONTEXTS; context++)
        buffer_append(file, (struct bytes){&(uint8_t){(uint8_t)random_below(random, 3)}, 1});
    return buffer_bytes(file);
}

/* Each word occurs once, and its nine or more random letters would take over five bytes. */
static void assert_words_are_used(struct brotli_transform transform, bool by_context) {
    const struct brotli_transform transforms[] = {{.suffix = BYTES("#")}, transform};
    struct random random = {transform.operation};
    struct vocabulary vocabulary = {0};
    struct bytes file =
        write_vocabulary(&vocabulary, &random, transforms, COUNT_OF(transforms), by_context);
    struct buffer text = {0};
    for (size_t i = 0; i < 2 * WORDS_A_LIST; i++) {
        struct bytes word = {vocabulary.words[i % 2][i / 2], WORD_LENGTH};
        text.length +=
            brotli_transform_apply(&transform, word, buffer_reserve(&text, BROTLI_TRANSFORMED_MAX));
    }
    struct indexed indexed = indexed_open(&file, 1, 10);
    assert_in_range(brotli_link_send_stream(&indexed.link, buffer_bytes(&text), SIZE_MAX), 1,
                    2 * WORDS_A_LIST * 3);
    indexed_close(&indexed);
    buffer_release(&text);
    buffer_release(&vocabulary.file);
}

static void custom_words_are_used_with_every_operation(void **state) {
    (void)state;
    for (enum brotli_operation operation = 0; operation <= BROTLI_SHIFT_ALL; operation++) {
        struct brotli_transform transform = {
            .operation = operation, .parameter = operation >= BROTLI_SHIFT_FIRST ? 0xffe0 : 0};
        assert_words_are_used(transform, false);
        transform.prefix = BYTES("<item name=");
        transform.suffix = BYTES("/>");
        assert_words_are_used(transform, true);
    }
}

static void words_by_context_survive_a_text_that_favours_another_context_mode(void **state) {
    (void)state;
    struct random random = {6};
    struct vocabulary vocabulary = {0};
    struct bytes file =
        write_vocabulary(&vocabulary, &random, &(struct brotli_transform){0}, 1, true);
    struct buffer text = {0};
    uint8_t level = 0;
    for (size_t i = 0; i < 40000; i++) {
        level += (uint8_t)(random_below(&random, 15) - 7);
        buffer_append(&text, (struct bytes){&level, 1});
        if (i % 400 == 0)
            buffer_append(&text,
                          (struct bytes){vocabulary.words[i / 400 % 2][i / 800], WORD_LENGTH});
    }
    struct indexed indexed = indexed_open(&file, 1, 22);
    brotli_link_send_stream(&indexed.link, buffer_bytes(&text), SIZE_MAX);
    indexed_close(&indexed);
    buffer_release(&text);
    buffer_release(&vocabulary.file);
}

static void the_built_in_words_are_used_beside_an_lz77_dictionary(void **state) {
    (void)state;
    struct bytes text = BYTES("International government, information technology development.");
    struct indexed indexed = indexed_open(&BYTES("0123456789"), 1, 22);
    assert_in_range(brotli_link_send_stream(&indexed.link, text, SIZE_MAX), 1, text.length * 2 / 3);
    indexed_close(&indexed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(googles_decoder_reads_streams_with_up_to_15_dictionaries),
        cmocka_unit_test(messages_are_about_as_small_as_googles_with_the_same_dictionary),
        cmocka_unit_test(the_dictionary_stays_in_reach_after_the_window_is_full),
        cmocka_unit_test(one_edit_gives_a_patch_under_200_bytes),
        cmocka_unit_test(one_edit_in_a_repetitive_file_gives_a_patch_under_200_bytes),
        cmocka_unit_test(custom_words_are_used_with_every_operation),
        cmocka_unit_test(words_by_context_survive_a_text_that_favours_another_context_mode),
        cmocka_unit_test(the_built_in_words_are_used_beside_an_lz77_dictionary),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
