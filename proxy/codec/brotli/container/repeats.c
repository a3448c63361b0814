/* Holds repeat chunks to the metadata that they copy (RFC 9841 8.4.9). */
#include "codec/brotli/container/state.h"

#include <stdlib.h>
#include <zlib.h>

/* Each pair of capitals, then `id` and `mt`. */
enum { CUSTOM_CODES = 26 * 26, CODES = CUSTOM_CODES + 2 };

struct field_codes {
    enum { CODE_UNSEEN, CODE_REPEATED, CODE_LEFT_OUT } choices[CODES];
};

/* All values of one code in one chunk. A custom code may stand any number of times, and comparing
 * sums takes linear time even then. */
struct digest {
    uint32_t count, sum;
};

static bool is_original(const struct chunk *chunk) {
    return chunk->type == CHUNK_METADATA || chunk->type == CHUNK_FOOTER_METADATA;
}

static size_t next_original(const struct container *container, size_t index) {
    while (index < container->chunk_count && !is_original(&container->chunks[index]))
        index++;
    return index;
}

bool repeats_pair(struct container *container) {
    if (container->first_repeat == NO_CHUNK)
        return true;
    size_t original = next_original(container, 0);
    for (size_t i = container->first_repeat; i < container->chunk_count; i++) {
        struct chunk *repeat = &container->chunks[i];
        if (repeat->type != CHUNK_REPEAT)
            continue;
        if (original == container->chunk_count ||
            container->chunks[original].type != repeat->repeated)
            return container_refuse(container, repeat->offset, "repeats no chunk of its kind");
        repeat->partner = original;
        original = next_original(container, original + 1);
    }
    if (original < container->chunk_count)
        return container_refuse(container, container->chunks[original].offset,
                                "has no repeat, although others have");
    container->codes = calloc(1, sizeof *container->codes);
    return container->codes || container_lacks_memory(container);
}

bool repeats_remember(struct container *container, size_t chunk, struct bytes fields) {
    if (container->first_repeat == NO_CHUNK || !is_original(&container->chunks[chunk]))
        return true;
    if (!container_claim(container, fields.length))
        return false;
    size_t offset = container->originals.length;
    buffer_append(&container->originals, fields);
    if (container->originals.failed)
        return container_lacks_memory(container);
    container->chunks[chunk].fields_offset = offset;
    return true;
}

/* The fields have been checked. */
static size_t number_of(const char code[2]) {
    if (code[0] > 'Z')
        return CUSTOM_CODES + (code[0] == 'm');
    return (size_t)(code[0] - 'A') * 26 + (size_t)(code[1] - 'A');
}

static void digest_fields(struct bytes fields, struct digest digests[CODES]) {
    for (struct metadata_field field; metadata_take_field(&fields, &field);) {
        struct digest *digest = &digests[number_of(field.code)];
        digest->count++;
        digest->sum += (uint32_t)crc32_z(0, field.value.data, field.value.length);
    }
}

bool repeats_compare(struct container *container, size_t chunk, struct bytes fields) {
    const struct chunk *repeat = &container->chunks[chunk];
    const struct chunk *original = &container->chunks[repeat->partner];
    if (original->fields_offset == NO_CHUNK)
        return true;
    struct digest ours[CODES] = {0}, theirs[CODES] = {0};
    struct bytes originals = buffer_bytes(&container->originals);
    bytes_take(&originals, original->fields_offset);
    digest_fields(bytes_take(&originals, (size_t)original->size), theirs);
    digest_fields(fields, ours);
    for (size_t code = 0; code < CODES; code++) {
        bool is_repeated = ours[code].count > 0;
        if (is_repeated && memcmp(&ours[code], &theirs[code], sizeof ours[code]) != 0)
            return container_refuse(container, repeat->offset,
                                    "differs from the metadata that it repeats");
        if (theirs[code].count == 0)
            continue;
        if (container->codes->choices[code] == (is_repeated ? CODE_LEFT_OUT : CODE_REPEATED))
            return container_refuse(container, repeat->offset,
                                    "repeats other fields than an earlier repeat");
        container->codes->choices[code] = is_repeated ? CODE_REPEATED : CODE_LEFT_OUT;
    }
    return true;
}
