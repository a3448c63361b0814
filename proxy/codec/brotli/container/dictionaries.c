/* Decodes the chunks that serve as dictionaries. These may have dictionaries of their own, to any
 * depth, so the search keeps a stack of its own. */
#include "codec/brotli/container/state.h"

/* What looking at one chunk's header costs, in bytes of decoding. */
enum { VISIT_WORK = 16 };

struct task {
    struct target target;
    size_t checked; /* the chunks before this one have all that they refer to */
};

/* Sets `missing` to the first dictionary that the chunk's stream lacks, or to none. */
static bool find_missing(struct container *container, size_t chunk, struct target *missing) {
    size_t start = container->chunks[chunk].stream_start;
    *missing = (struct target){.first = NO_CHUNK};
    if (container->chunks[start].codec != CHUNK_SHARED_BROTLI)
        return true;
    struct chunk_header header;
    if (!container_header_at(container, container->chunks[start].offset, &header, NULL))
        return false;
    for (size_t i = 0; i < header.references.count; i++) {
        struct target target;
        if (!reference_follow(container, start, &header.references.items[i], &target))
            return false;
        if (target.first != NO_CHUNK && !kept_find(container, target) && missing->first == NO_CHUNK)
            *missing = target;
    }
    return true;
}

static bool decode_chunks(struct container *container, struct target target, struct buffer *out) {
    struct stream stream = {.is_rework = true};
    bool sound = true;
    for (size_t chunk = target.first; sound && chunk <= target.last; chunk++)
        sound = stream_seek(container, &stream, chunk) && stream_read_all(container, &stream, out);
    stream_close(&stream);
    return sound;
}

static bool keep(struct container *container, struct target target) {
    uint64_t size = 0;
    for (size_t chunk = target.first; chunk <= target.last; chunk++)
        size = add_or_most(size, container->chunks[chunk].size);
    if (size > BROTLI_PREFIX_LENGTH_MAX)
        return container_refuse(container, container->chunks[target.first].offset,
                                "starts a dictionary of more than 1 GiB");
    kept_make_room(container, size + KEPT_OVERHEAD);
    if (!container_claim(container, size + KEPT_OVERHEAD))
        return false;
    struct buffer content = {0};
    if ((buffer_reserve(&content, (size_t)size) || container_lacks_memory(container)) &&
        decode_chunks(container, target, &content) && kept_add(container, target, content))
        return true;
    container->memory -= (size_t)size + KEPT_OVERHEAD;
    buffer_release(&content);
    return false;
}

/* The stack is shallower than the table of chunks is long, as every step leads backwards. */
static bool push(struct container *container, struct buffer *stack, struct target target) {
    struct task task = {target, target.first};
    buffer_append(stack, (struct bytes){(const uint8_t *)&task, sizeof task});
    return !stack->failed || container_lacks_memory(container);
}

static bool advance(struct container *container, struct buffer *stack) {
    struct task *task = (struct task *)(stack->data + stack->length) - 1;
    if (task->checked > task->target.last) {
        stack->length -= sizeof *task;
        return kept_find(container, task->target) || keep(container, task->target);
    }
    struct target missing;
    if (!container_spend(container, VISIT_WORK) ||
        !find_missing(container, task->checked, &missing))
        return false;
    if (missing.first != NO_CHUNK)
        return push(container, stack, missing);
    task->checked++;
    return true;
}

bool dictionaries_load(struct container *container, size_t chunk) {
    struct buffer stack = {0};
    struct target missing;
    bool sound = true;
    kept_start_round(container);
    while (sound && (sound = find_missing(container, chunk, &missing)) &&
           missing.first != NO_CHUNK) {
        sound = push(container, &stack, missing);
        while (sound && stack.length > 0)
            sound = advance(container, &stack);
    }
    buffer_release(&stack);
    return sound;
}
