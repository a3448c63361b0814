#include "codec/brotli/wire/link_dictionary.h"

#include "codec/brotli/dictionary.h"
#include "codec/brotli/encode/index.h"

#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>

static bool write_name(struct bytes file, char name[LINK_DICTIONARY_NAME_SIZE]) {
    uint8_t hash[SHA256_DIGEST_LENGTH];
    if (!SHA256(file.data, file.length, hash))
        return false;
    for (size_t i = 0; i < sizeof hash; i++)
        (void)snprintf(name + 2 * i, sizeof "ff", "%02x", hash[i]);
    return true;
}

static const char *prepare(struct link_dictionary *dictionary, struct bytes file) {
    if (file.length == 0)
        return "it is empty";
    if (file.length > LINK_DICTIONARY_BYTES_MAX)
        return "it is larger than 16 MiB";
    buffer_append(&dictionary->file, file);
    dictionary->parsed = brotli_dictionary_new();
    if (dictionary->file.failed || !dictionary->parsed || !write_name(file, dictionary->name))
        return brotli_dictionary_no_memory;
    const char *refusal = brotli_dictionary_attach(
        dictionary->parsed, brotli_dictionary_kind_of(file), buffer_bytes(&dictionary->file));
    if (refusal)
        return refusal;
    dictionary->index = brotli_index_new(dictionary->parsed);
    return dictionary->index ? NULL : brotli_dictionary_no_memory;
}

struct link_dictionary *link_dictionary_new(struct bytes file, const char **refusal) {
    struct link_dictionary *dictionary = calloc(1, sizeof *dictionary);
    *refusal = brotli_dictionary_no_memory;
    if (!dictionary)
        return NULL;
    atomic_init(&dictionary->holders, 1);
    *refusal = prepare(dictionary, file);
    if (!*refusal)
        return dictionary;
    link_dictionary_release(dictionary);
    return NULL;
}

struct link_dictionary *link_dictionary_hold(struct link_dictionary *dictionary) {
    dictionary->holders++;
    return dictionary;
}

void link_dictionary_release(struct link_dictionary *dictionary) {
    if (!dictionary || --dictionary->holders > 0)
        return;
    brotli_index_free(dictionary->index);
    brotli_dictionary_free(dictionary->parsed);
    buffer_release(&dictionary->file);
    free(dictionary);
}
