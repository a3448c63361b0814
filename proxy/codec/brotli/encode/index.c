#include "codec/brotli/encode/index_parts.h"

#include <stdlib.h>

enum {
    /* Further from the end than this, a dictionary is known by its landmarks alone. */
    DENSE_LENGTH_MAX = 8 << 20,
    /* After rounding up to a power of two, the average row is about full. */
    ADDRESSES_PER_ROW = 8,
    DENSE_BITS_MAX = 19,
};

static void enter_keys(const struct brotli_index *index) {
    uint32_t length = index->prefix_length;
    for (uint32_t address = length - (uint32_t)size_min(length, DENSE_LENGTH_MAX);
         address + SHORT_KEY_LENGTH <= length; address++) {
        const uint8_t *key = index_prefix_at(index, address);
        table_put(&index->tables[KEY_SHORT], hash_of(key, SHORT_KEY_LENGTH), address);
        table_put(&index->tables[KEY_LONG], hash_of(key, LONG_KEY_LENGTH), address);
    }
}

/* Of equal landmarks the first is kept, since a copy from there can run on the furthest. */
static void enter_landmarks(const struct brotli_index *index) {
    const struct table *table = &index->tables[KEY_LANDMARK];
    if (index->prefix_length < LANDMARK_LENGTH)
        return;
    struct landmark landmark = landmark_at(index_prefix_at(index, 0));
    for (uint32_t address = 0; address + LANDMARK_LENGTH <= index->prefix_length;
         address += LANDMARK_SPACING) {
        if (!table_find(table, landmark.hash).marks)
            table_put(table, landmark.hash, address);
        landmark_move(&landmark, LANDMARK_SPACING);
    }
}

static bool index_prefixes(struct brotli_index *index) {
    const struct brotli_dictionary *dictionary = index->dictionary;
    size_t total = dictionary->prefix_length;
    if (total == 0)
        return true;
    index->prefixes = calloc(1, total + 2 * PREFIX_MARGIN);
    if (!index->prefixes)
        return false;
    for (size_t i = 0; i < dictionary->prefix_count; i++) {
        struct bytes prefix = dictionary->prefixes[i];
        memcpy(index->prefixes + PREFIX_MARGIN + index->prefix_length, prefix.data, prefix.length);
        index->prefix_length += (uint32_t)prefix.length;
    }
    for (enum key key = 0; key < KEY_COUNT; key++) {
        struct table *table = &index->tables[key];
        table->bits = key == KEY_LANDMARK
                          ? table_bits_for(total / LANDMARK_SPACING / 2, LANDMARK_BITS_MAX)
                          : table_bits_for(total / ADDRESSES_PER_ROW, DENSE_BITS_MAX);
        table->rows = calloc(1, table_size(table->bits));
        if (!table->rows)
            return false;
    }
    enter_keys(index);
    enter_landmarks(index);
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
    free(index->prefixes);
    brotli_dictionary_free(index->plain);
    free(index);
}

size_t brotli_index_size(const struct brotli_index *index) {
    size_t size = sizeof *index + index->prefix_length + word_index_size(&index->words);
    for (enum key key = 0; key < KEY_COUNT; key++)
        size += index->tables[key].rows ? table_size(index->tables[key].bits) : 0;
    return size;
}
