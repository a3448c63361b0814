#include "codec/brotli/encode/index_parts.h"

#include <stdlib.h>

enum {
    /* Further from the end than this, a dictionary is known by its landmarks alone. */
    DENSE_LENGTH_MAX = 8 << 20,
    DENSE_BITS_MAX = 19,
    LANDMARK_BITS_MAX = 22,
};

static void enter_keys(const struct brotli_index *index, struct bytes prefix, size_t address) {
    size_t total = index->dictionary->prefix_length;
    size_t first = size_max(total - size_min(total, DENSE_LENGTH_MAX), address) - address;
    for (size_t at = first; at + SHORT_KEY_LENGTH <= prefix.length; at++) {
        const uint8_t *key = prefix.data + at;
        uint8_t padded[KEY_READ_LENGTH] = {0};
        if (prefix.length - at < KEY_READ_LENGTH)
            key = memcpy(padded, key, prefix.length - at);
        uint32_t value = (uint32_t)(address + at);
        table_put(&index->tables[KEY_SHORT], hash_of(key, SHORT_KEY_LENGTH), value);
        table_put(&index->tables[KEY_LONG], hash_of(key, LONG_KEY_LENGTH), value);
    }
}

/* Of equal landmarks the first is kept, since a copy from there can run on the furthest. */
static void enter_landmarks(const struct table *table, struct bytes prefix, size_t address) {
    if (prefix.length < LANDMARK_LENGTH)
        return;
    struct landmark landmark = landmark_at(prefix.data);
    for (size_t at = 0;; at += LANDMARK_SPACING) {
        if (!table_find(table, landmark.hash).marks)
            table_put(table, landmark.hash, (uint32_t)(address + at));
        if (at + LANDMARK_SPACING + LANDMARK_LENGTH > prefix.length)
            return;
        landmark_move(&landmark, LANDMARK_SPACING);
    }
}

static bool index_prefixes(struct brotli_index *index) {
    const struct brotli_dictionary *dictionary = index->dictionary;
    size_t total = dictionary->prefix_length;
    if (total == 0)
        return true;
    for (enum key key = 0; key < KEY_COUNT; key++) {
        struct table *table = &index->tables[key];
        table->bits = key == KEY_LANDMARK
                          ? table_bits_for(total / LANDMARK_SPACING / 4, LANDMARK_BITS_MAX)
                          : table_bits_for(total / TABLE_WAYS, DENSE_BITS_MAX);
        table->rows = calloc(1, table_size(table->bits));
        if (!table->rows)
            return false;
    }
    size_t address = 0;
    for (size_t i = 0; i < dictionary->prefix_count; i++) {
        enter_keys(index, dictionary->prefixes[i], address);
        enter_landmarks(&index->tables[KEY_LANDMARK], dictionary->prefixes[i], address);
        address += dictionary->prefixes[i].length;
    }
    return true;
}

struct brotli_index *brotli_index_new(const struct brotli_dictionary *dictionary) {
    struct brotli_index *index = calloc(1, sizeof *index);
    if (!index)
        return NULL;
    if (!dictionary)
        dictionary = index->plain = brotli_dictionary_new();
    index->dictionary = dictionary;
    if (dictionary && index_prefixes(index) && word_index_build(&index->words, dictionary))
        return index;
    brotli_index_free(index);
    return NULL;
}

void brotli_index_free(struct brotli_index *index) {
    if (!index)
        return;
    word_index_release(&index->words);
    for (enum key key = 0; key < KEY_COUNT; key++)
        free(index->tables[key].rows);
    brotli_dictionary_free(index->plain);
    free(index);
}

size_t brotli_index_size(const struct brotli_index *index) {
    size_t size = sizeof *index + word_index_size(&index->words);
    for (enum key key = 0; key < KEY_COUNT; key++)
        size += index->tables[key].rows ? table_size(index->tables[key].bits) : 0;
    return size;
}
