#include "codec/brotli/serialized.h"

#include "codec/brotli/varint.h"

#include <stdlib.h>

enum { LISTS_MAX = 64, SIZE_BITS_MAX = 15 };

/* The index after the last custom list means the built-in one, so that is kept there. */
struct lists {
    struct brotli_word_list words[LISTS_MAX + 1];
    struct brotli_transform_list transforms[LISTS_MAX + 1];
    size_t word_count;
    size_t transform_count;
};

/* NULL if the file is too short. */
static const uint8_t *take(struct bytes *file, size_t count) {
    return count <= file->length ? bytes_take(file, count).data : NULL;
}

static const char *read_prefix(struct bytes *file, struct bytes *prefix) {
    uint64_t length = 0;
    if (!varint_take(file, &length))
        return file->length < VARINT_MAX ? "it ends within the length of its LZ77 prefix"
                                         : "the length of its LZ77 prefix has more than 63 bits";
    if (length > BROTLI_PREFIX_LENGTH_MAX)
        return "its LZ77 prefix is larger than 1 GiB";
    *prefix = bytes_take(file, length);
    return prefix->length < length ? "it ends within its LZ77 prefix" : NULL;
}

static const char *read_word_list(struct bytes *file, struct brotli_word_list *words) {
    static const char truncated[] = "it ends within a word list";
    const uint8_t *size_bits = take(file, BROTLI_WORD_MAX - BROTLI_WORD_MIN + 1);
    if (!size_bits)
        return truncated;
    *words = (struct brotli_word_list){0};
    size_t size = 0;
    for (size_t length = BROTLI_WORD_MIN; length <= BROTLI_WORD_MAX; length++) {
        words->size_bits[length] = *size_bits++;
        if (words->size_bits[length] > SIZE_BITS_MAX)
            return "a word list has more than 32,768 words of one length";
        words->offsets[length] = (uint32_t)size;
        size += length * brotli_word_count(words, length);
    }
    words->data = take(file, size);
    return words->data ? NULL : truncated;
}

static const char *read_word_lists(struct bytes *file, struct lists *lists) {
    const uint8_t *count = take(file, 1);
    if (!count)
        return "it ends before its word lists";
    if (*count > LISTS_MAX)
        return "it has more than 64 word lists";
    lists->word_count = *count;
    const char *refusal = NULL;
    for (size_t i = 0; !refusal && i < *count; i++)
        refusal = read_word_list(file, &lists->words[i]);
    return refusal;
}

static const char *index_affixes(struct bytes affixes, uint16_t *offsets, size_t *count) {
    for (size_t at = 0; at < affixes.length; at += 1 + affixes.data[at]) {
        if (*count == BROTLI_AFFIXES_MAX)
            return "a transform list has more than 256 prefixes and suffixes";
        offsets[(*count)++] = (uint16_t)at;
        if (affixes.data[at] == 0)
            return at + 1 == affixes.length ? NULL : "an empty prefix or suffix is not the last";
    }
    return "a list of prefixes and suffixes does not end with the empty one";
}

static bool is_shift(const struct brotli_transform_list *list, size_t id) {
    return list->triplets[3 * id + 1] >= BROTLI_SHIFT_FIRST;
}

/* The specification puts the operation last. Google's code, and so every known file, has it in
 * the middle. */
static const char *check_triplets(const struct brotli_transform_list *list, size_t affix_count) {
    for (size_t id = 0; id < list->count; id++) {
        const uint8_t *triplet = list->triplets + 3 * id;
        if (triplet[0] >= affix_count || triplet[2] >= affix_count)
            return "a transform names a prefix or suffix that is not there";
        if (triplet[1] > BROTLI_SHIFT_ALL)
            return "a transform has an unknown operation";
    }
    return NULL;
}

static const char *read_parameters(struct bytes *file, struct brotli_transform_list *list) {
    bool shifts = false;
    for (size_t id = 0; id < list->count; id++)
        shifts |= is_shift(list, id);
    if (!shifts)
        return NULL;
    list->parameters = take(file, 2 * list->count);
    if (!list->parameters)
        return "it ends within the parameters of a transform list";
    for (size_t id = 0; id < list->count; id++)
        if (!is_shift(list, id) && brotli_transform_at(list, id).parameter != 0)
            return "a transform that is no shift has a parameter";
    return NULL;
}

static const char *read_transform_list(struct bytes *file, struct brotli_transform_list *list,
                                       uint16_t *affix_offsets) {
    static const char truncated[] = "it ends within a transform list";
    const uint8_t *size = take(file, 2);
    if (!size)
        return truncated;
    struct bytes affixes = {.length = size[0] | size[1] << 8};
    affixes.data = take(file, affixes.length);
    const uint8_t *count = affixes.data ? take(file, 1) : NULL;
    const uint8_t *triplets = count ? take(file, 3 * (size_t)*count) : NULL;
    if (!triplets)
        return truncated;
    *list = (struct brotli_transform_list){*count, triplets, NULL, affixes.data, affix_offsets};

    size_t affix_count = 0;
    const char *refusal = index_affixes(affixes, affix_offsets, &affix_count);
    if (!refusal)
        refusal = check_triplets(list, affix_count);
    return refusal ? refusal : read_parameters(file, list);
}

static const char *read_pairs(struct bytes *file, const struct lists *lists,
                              struct brotli_custom_lexicons *custom) {
    const uint8_t *count = take(file, 1);
    if (count && (*count == 0 || *count > BROTLI_LEXICONS_MAX))
        return "it must pair words with transforms 1 to 64 times";
    const uint8_t *pair = count ? take(file, 2 * (size_t)*count) : NULL;
    if (!pair)
        return "it ends within its pairs of words and transforms";
    for (; custom->count < *count; pair += 2) {
        if (pair[0] > lists->word_count || pair[1] > lists->transform_count)
            return "it pairs a word list or transform list that is not there";
        custom->lexicons[custom->count++] =
            (struct brotli_lexicon){lists->words[pair[0]], lists->transforms[pair[1]]};
    }
    return NULL;
}

static const char *read_context_map(struct bytes *file, struct brotli_custom_lexicons *custom) {
    const uint8_t *enabled = take(file, 1);
    if (!enabled)
        return "it ends before its context map";
    if (*enabled > 1)
        return "the flag of its context map is neither 0 nor 1";
    custom->by_context = *enabled;
    if (!custom->by_context)
        return NULL;
    const uint8_t *map = take(file, BROTLI_CONTEXTS);
    if (!map)
        return "it ends within its context map";
    for (size_t context = 0; context < BROTLI_CONTEXTS; context++)
        if (map[context] >= custom->count)
            return "its context map names a pair of words and transforms that is not there";
    memcpy(custom->context_map, map, BROTLI_CONTEXTS);
    return NULL;
}

/* All that follows the number of transform lists. */
static const char *read_lexicons(struct bytes *file, struct lists *lists,
                                 struct brotli_custom_lexicons *custom) {
    const char *refusal = NULL;
    for (size_t i = 0; !refusal && i < lists->transform_count; i++)
        refusal = read_transform_list(file, &lists->transforms[i], custom->affix_offsets[i]);
    struct brotli_lexicon built_in = brotli_built_in_lexicon();
    lists->words[lists->word_count] = built_in.words;
    lists->transforms[lists->transform_count] = built_in.transforms;
    if (!refusal)
        refusal = read_pairs(file, lists, custom);
    return refusal ? refusal : read_context_map(file, custom);
}

/* Like Google's reader, this one ignores whatever follows the dictionary. */
const char *brotli_serialized_read(struct bytes file, struct brotli_serialized *contents) {
    *contents = (struct brotli_serialized){0};
    if (brotli_dictionary_kind_of(file) != BROTLI_DICTIONARY_SERIALIZED)
        return "it does not start with the bytes 91 00";
    bytes_take(&file, 2);
    struct lists lists;
    const char *refusal = read_prefix(&file, &contents->prefix);
    if (!refusal)
        refusal = read_word_lists(&file, &lists);
    if (refusal)
        return refusal;

    const uint8_t *count = take(&file, 1);
    if (!count)
        return "it ends before its transform lists";
    if (*count > LISTS_MAX)
        return "it has more than 64 transform lists";
    lists.transform_count = *count;
    if (lists.word_count == 0 && lists.transform_count == 0)
        return NULL;

    struct brotli_custom_lexicons *custom =
        calloc(1, sizeof *custom + lists.transform_count * sizeof custom->affix_offsets[0]);
    if (!custom)
        return brotli_dictionary_no_memory;
    refusal = read_lexicons(&file, &lists, custom);
    if (refusal)
        free(custom);
    else
        contents->custom = custom;
    return refusal;
}
