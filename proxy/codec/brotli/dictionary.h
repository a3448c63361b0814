/* All that an encoder and a decoder share beforehand (RFC 9841 3): LZ77 prefixes, and lexicons in
 * place of the built-in one. Once filled it is only read, and threads may share it.
 *
 * With `reach` the lesser of the window's size and the bytes written so far, a distance means:
 *
 *   up to reach                    a copy from the window
 *   up to reach + prefix_length    a copy from the prefixes, which stand end to end before the
 *                                  window, the last attached nearest. It may run on into the next
 *                                  prefix and into the window, and joins the last four distances.
 *   beyond                         word id `distance - reach - prefix_length - 1`. Ids count
 *                                  through the lexicon that the literal context picks, then
 *                                  through the others in their order. */
#pragma once

#include "codec/brotli/context.h"
#include "codec/brotli/lexicon.h"

enum {
    BROTLI_PREFIXES_MAX = 15,
    BROTLI_LEXICONS_MAX = 64,
    /* Of all prefixes together: the largest window that 32-bit decoders take. */
    BROTLI_PREFIX_LENGTH_MAX = (1 << 30) - 16,
};

enum brotli_dictionary_kind {
    BROTLI_DICTIONARY_RAW,
    BROTLI_DICTIONARY_SERIALIZED,
};

struct brotli_dictionary {
    struct bytes prefixes[BROTLI_PREFIXES_MAX]; /* none is empty */
    size_t prefix_count;
    size_t prefix_length;

    /* At least one: the built-in lexicon, unless there are `custom` ones. */
    const struct brotli_lexicon *lexicons;
    size_t lexicon_count;
    /* The first lexicon for each literal context. All 0 unless `by_context`. */
    uint8_t context_map[BROTLI_CONTEXTS];
    bool by_context;

    /* What `lexicons` points to. */
    struct brotli_lexicon built_in;
    struct brotli_custom_lexicons *custom; /* or NULL */
};

/* Serialized if the file starts with 91 00. */
enum brotli_dictionary_kind brotli_dictionary_kind_of(struct bytes file);

static inline const char *brotli_dictionary_kind_name(enum brotli_dictionary_kind kind) {
    return kind == BROTLI_DICTIONARY_RAW ? "raw" : "serialized";
}

/* With nothing attached, which is plain RFC 7932. NULL without memory. */
struct brotli_dictionary *brotli_dictionary_new(void);
/* NULL is ignored. */
void brotli_dictionary_free(struct brotli_dictionary *dictionary);

/* Adds a prefix, or what a serialized dictionary holds. The caller keeps `file` for as long as the
 * dictionary. Returns NULL, or the reason for a refusal as a constant phrase such as "it ends
 * within a word list", and then the dictionary is as it was. */
const char *brotli_dictionary_attach(struct brotli_dictionary *dictionary,
                                     enum brotli_dictionary_kind kind, struct bytes file);

/* The reason that is no fault of the file, for comparing by address. */
extern const char brotli_dictionary_no_memory[];

/* Finds the word that a copy of `length` bytes means by `id` in a literal context.
 * Returns false if there is none. */
bool brotli_dictionary_find_word(const struct brotli_dictionary *dictionary, unsigned context,
                                 size_t length, uint64_t id, struct bytes *word,
                                 struct brotli_transform *transform);
