#include "codec/brotli/lexicon.h"

/* libbrotlicommon exports these two functions, but installs no header for them. The layouts are
 * the same from 1.0.9 on, and a test checks what is read here against the RFC's checksums. */
struct library_words {
    uint8_t size_bits[BROTLI_WORD_MAX + 1];
    uint32_t offsets[BROTLI_WORD_MAX + 1];
    size_t size;
    const uint8_t *data;
};

struct library_transforms {
    uint16_t affixes_size;
    const uint8_t *affixes;
    const uint16_t *affix_offsets;
    uint32_t count;
    const uint8_t *triplets;
};

const struct library_words *BrotliGetDictionary(void);
const struct library_transforms *BrotliGetTransforms(void);

struct brotli_lexicon brotli_built_in_lexicon(void) {
    const struct library_words *words = BrotliGetDictionary();
    const struct library_transforms *transforms = BrotliGetTransforms();
    struct brotli_lexicon lexicon = {
        .words.data = words->data,
        .transforms.count = transforms->count,
        .transforms.triplets = transforms->triplets,
        .transforms.affixes = transforms->affixes,
        .transforms.affix_offsets = transforms->affix_offsets,
    };
    memcpy(lexicon.words.size_bits, words->size_bits, sizeof words->size_bits);
    memcpy(lexicon.words.offsets, words->offsets, sizeof words->offsets);
    return lexicon;
}
