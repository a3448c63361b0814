/* Where dictionary references lead (RFC 9841 8.2). */
#include "codec/brotli/container/state.h"

#include <stdlib.h>

/* What the file says that a resource hashes to. Comparing with it needs no key. */
struct stated_hash {
    struct highway_hash hash;
    size_t first;
};

static int compare_hashes(const void *a, const void *b) {
    return memcmp(a, b, sizeof(struct highway_hash));
}

static int compare_stated(const void *a, const void *b) {
    const struct stated_hash *one = a, *other = b;
    int order = compare_hashes(&one->hash, &other->hash);
    return order != 0 ? order : (one->first > other->first) - (one->first < other->first);
}

/* Of several resources with one hash, only the earliest stays. */
static void sort_stated(struct container *container, size_t count) {
    struct stated_hash *stated = container->stated;
    qsort(stated, count, sizeof *stated, compare_stated);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || !highway_same(&stated[i].hash, &stated[container->stated_count - 1].hash))
            stated[container->stated_count++] = stated[i];
    }
}

static bool gather_stated(struct container *container) {
    if (!container_claim(container, (uint64_t)container->chunk_count * sizeof *container->stated))
        return false;
    container->stated = calloc(container->chunk_count, sizeof *container->stated);
    if (!container->stated)
        return container_lacks_memory(container);
    size_t count = 0;
    for (size_t i = 0; i < container->chunk_count; i++) {
        const struct chunk *first = &container->chunks[i];
        if (!chunk_starts_resource(first->type) || !container->chunks[first->partner].has_hash)
            continue;
        struct chunk_header last;
        if (!container_header_at(container, container->chunks[first->partner].offset, &last, NULL))
            return false;
        container->stated[count++] = (struct stated_hash){last.hash, i};
    }
    sort_stated(container, count);
    return true;
}

static size_t find_supplied(const struct container *container, const struct highway_hash *hash) {
    size_t i = 0;
    while (i < container->options.dictionary_count &&
           !highway_same(&container->supplied[i].hash, hash))
        i++;
    return i;
}

static bool follow_hash(struct container *container, size_t from, const struct highway_hash *hash,
                        struct target *target) {
    size_t i = find_supplied(container, hash);
    if (i < container->options.dictionary_count) {
        *target = (struct target){NO_CHUNK, NO_CHUNK, container->options.dictionaries[i]};
        container->has_guessed |= container->supplied[i].use == SUPPLIED_GUESSED;
        return true;
    }
    const struct stated_hash *stated =
        container->stated_count == 0 ? NULL
                                     : bsearch(hash, container->stated, container->stated_count,
                                               sizeof *stated, compare_hashes);
    if (!stated || container->chunks[stated->first].partner >= from)
        return false;
    *target = (struct target){.first = stated->first, container->chunks[stated->first].partner};
    return true;
}

static bool miss_dictionary(struct container *container, const struct chunk_reference *reference) {
    return container_fail(
        container, CONTAINER_NEEDS_DICTIONARY, "it needs the %s dictionary with the hash %s",
        brotli_dictionary_kind_name(reference->kind), highway_text(&reference->hash).digits);
}

static int compare_offset(const void *key, const void *chunk) {
    uint64_t wanted = *(const uint64_t *)key, offset = ((const struct chunk *)chunk)->offset;
    return (wanted > offset) - (wanted < offset);
}

static const char *follow_pointer(const struct container *container, size_t from,
                                  const struct chunk_reference *reference, struct target *target) {
    const struct chunk *chunks = container->chunks;
    const struct chunk *found =
        bsearch(&reference->offset, chunks, from, sizeof *chunks, compare_offset);
    if (!found)
        return "refers to a dictionary where no earlier chunk starts";
    if (chunks[from].type == CHUNK_REPEAT && found->type != CHUNK_REPEAT)
        return "is a repeat, but refers to other chunks";
    size_t first = (size_t)(found - chunks);
    *target = (struct target){.first = first, .last = first};
    if (reference->source == REFER_TO_CHUNK)
        return NULL;
    if (!chunk_starts_resource(found->type))
        return "refers to a dictionary where no resource starts";
    target->last = found->partner;
    return target->last < from ? NULL : "has its own resource for a dictionary";
}

bool reference_follow(struct container *container, size_t from,
                      const struct chunk_reference *reference, struct target *target) {
    if (reference->source == REFER_TO_HASH)
        return follow_hash(container, from, &reference->hash, target) ||
               miss_dictionary(container, reference);
    const char *fault = follow_pointer(container, from, reference, target);
    return !fault || container_refuse(container, container->chunks[from].offset, fault);
}

static bool check_reference(struct container *container, size_t from,
                            const struct chunk_reference *reference) {
    if (reference->source != REFER_TO_HASH)
        return reference_follow(container, from, reference, &(struct target){0});
    size_t i = find_supplied(container, &reference->hash);
    if (i < container->options.dictionary_count)
        container->supplied[i].use = SUPPLIED_MATCHED;
    return container->stated || gather_stated(container);
}

static bool guess(struct container *container, size_t from,
                  const struct chunk_reference *reference) {
    if (reference->source != REFER_TO_HASH ||
        follow_hash(container, from, &reference->hash, &(struct target){0}))
        return true;
    for (size_t i = 0; i < container->options.dictionary_count; i++) {
        if (container->supplied[i].use == SUPPLIED_SPARE &&
            brotli_dictionary_kind_of(container->options.dictionaries[i]) == reference->kind) {
            container->supplied[i] = (struct supplied){reference->hash, SUPPLIED_GUESSED};
            break;
        }
    }
    return true;
}

static bool visit_references(struct container *container,
                             bool (*visit)(struct container *container, size_t from,
                                           const struct chunk_reference *reference)) {
    for (size_t from = 0; from < container->chunk_count; from++) {
        if (container->chunks[from].codec != CHUNK_SHARED_BROTLI)
            continue;
        struct chunk_header header;
        if (!container_header_at(container, container->chunks[from].offset, &header, NULL))
            return false;
        for (size_t i = 0; i < header.references.count; i++) {
            if (!visit(container, from, &header.references.items[i]))
                return false;
        }
    }
    return true;
}

bool references_prepare(struct container *container) {
    size_t count = container->options.dictionary_count;
    container->supplied = calloc(count + 1, sizeof *container->supplied);
    if (!container->supplied)
        return container_lacks_memory(container);
    for (size_t i = 0; i < count; i++)
        container->supplied[i].hash = highway_of(CONTAINER_KEY, container->options.dictionaries[i]);
    bool sound = visit_references(container, check_reference) &&
                 (container->is_marked || count == 0 || visit_references(container, guess));
    container->has_guessed = false;
    return sound;
}
