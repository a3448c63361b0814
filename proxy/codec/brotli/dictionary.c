#include "codec/brotli/dictionary.h"

#include <stdlib.h>

#include "codec/brotli/serialized.h"

const char brotli_dictionary_no_memory[] = "there is not enough memory";

enum brotli_dictionary_kind brotli_dictionary_kind_of(struct bytes file) {
    return bytes_same(bytes_take(&file, 2), BYTES("\x91\x00")) ? BROTLI_DICTIONARY_SERIALIZED
                                                               : BROTLI_DICTIONARY_RAW;
}

struct brotli_dictionary *brotli_dictionary_new(void) {
    struct brotli_dictionary *dictionary = calloc(1, sizeof *dictionary);
    if (!dictionary)
        return NULL;
    dictionary->built_in = brotli_built_in_lexicon();
    dictionary->lexicons = &dictionary->built_in;
    dictionary->lexicon_count = 1;
    return dictionary;
}

void brotli_dictionary_free(struct brotli_dictionary *dictionary) {
    if (dictionary)
        free(dictionary->custom);
    free(dictionary);
}

static const char *add_prefix(struct brotli_dictionary *dictionary, struct bytes prefix) {
    if (prefix.length == 0)
        return NULL;
    if (dictionary->prefix_count == BROTLI_PREFIXES_MAX)
        return "there are more than 15 LZ77 dictionaries";
    if (prefix.length > BROTLI_PREFIX_LENGTH_MAX - dictionary->prefix_length)
        return "the LZ77 dictionaries are larger than 1 GiB";
    dictionary->prefixes[dictionary->prefix_count++] = prefix;
    dictionary->prefix_length += prefix.length;
    return NULL;
}

static void adopt_lexicons(struct brotli_dictionary *dictionary,
                           struct brotli_custom_lexicons *custom) {
    dictionary->custom = custom;
    dictionary->lexicons = custom->lexicons;
    dictionary->lexicon_count = custom->count;
    dictionary->by_context = custom->by_context;
    memcpy(dictionary->context_map, custom->context_map, BROTLI_CONTEXTS);
}

const char *brotli_dictionary_attach(struct brotli_dictionary *dictionary,
                                     enum brotli_dictionary_kind kind, struct bytes file) {
    if (kind == BROTLI_DICTIONARY_RAW)
        return add_prefix(dictionary, file);

    struct brotli_serialized contents;
    const char *refusal = brotli_serialized_read(file, &contents);
    if (refusal)
        return refusal;
    refusal = contents.custom && dictionary->custom
                  ? "only one dictionary may have custom words or transforms"
                  : add_prefix(dictionary, contents.prefix);
    if (refusal)
        free(contents.custom);
    else if (contents.custom)
        adopt_lexicons(dictionary, contents.custom);
    return refusal;
}

bool brotli_dictionary_find_word(const struct brotli_dictionary *dictionary, unsigned context,
                                 size_t length, uint64_t id, struct bytes *word,
                                 struct brotli_transform *transform) {
    if (length > BROTLI_WORD_MAX)
        return false;
    size_t first = dictionary->context_map[context];
    for (size_t turn = 0; turn < dictionary->lexicon_count; turn++) {
        size_t index = turn == 0 ? first : turn - (turn <= first);
        const struct brotli_lexicon *lexicon = &dictionary->lexicons[index];
        size_t span = brotli_lexicon_span(lexicon, length);
        if (id < span) {
            unsigned size_bits = lexicon->words.size_bits[length];
            *word = brotli_word_at(&lexicon->words, length, id & ((1U << size_bits) - 1));
            *transform = brotli_transform_at(&lexicon->transforms, id >> size_bits);
            return true;
        }
        id -= span;
    }
    return false;
}
