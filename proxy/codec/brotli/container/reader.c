#include "codec/brotli/container/state.h"

#include <stdlib.h>

/* Metadata is held whole. Names and times take a few hundred bytes. */
enum { METADATA_SIZE_MAX = 16 * 1024 * 1024 };

struct container *container_open(struct container_source source, struct container_options options,
                                 struct container_fault *fault) {
    struct container *container = calloc(1, sizeof *container);
    if (!container) {
        *fault = (struct container_fault){CONTAINER_NO_MEMORY, "out of memory"};
        return NULL;
    }
    container->source = source;
    container->options = options;
    container->resource.chunk = NO_CHUNK;
    container->pool = pool_new();
    if ((container->pool || container_lacks_memory(container)) && layout_read(container) &&
        directory_check(container) && repeats_pair(container) && references_prepare(container))
        return container;
    *fault = container->fault;
    container_close(container);
    return NULL;
}

void container_close(struct container *container) {
    if (!container)
        return;
    stream_close(&container->stream);
    kept_release(container);
    buffer_release(&container->window);
    buffer_release(&container->originals);
    buffer_release(&container->fields);
    free(container->chunks);
    free(container->supplied);
    free(container->stated);
    free(container->codes);
    pool_free(container->pool);
    free(container);
}

const struct container_fault *container_fault(const struct container *container) {
    return &container->fault;
}

bool container_has_guessed(const struct container *container) {
    return container->has_guessed;
}

static bool seek(struct container *container, size_t chunk) {
    if (!stream_leads_to(container, &container->stream, chunk)) {
        stream_close(&container->stream);
        if (!dictionaries_load(container, chunk))
            return false;
    }
    return stream_seek(container, &container->stream, chunk);
}

static bool read_fields(struct container *container, size_t index) {
    const struct chunk *chunk = &container->chunks[index];
    if (chunk->size > METADATA_SIZE_MAX)
        return container_refuse(container, chunk->offset, "has more than 16 MiB of metadata");
    size_t more = (size_t)chunk->size - size_min((size_t)chunk->size, container->fields_claimed);
    if (!container_claim(container, more))
        return false;
    container->fields_claimed += more;
    buffer_clear(&container->fields);
    return seek(container, index) &&
           stream_read_all(container, &container->stream, &container->fields);
}

static bool read_metadata(struct container *container, size_t index,
                          struct container_entry *entry) {
    const struct chunk *chunk = &container->chunks[index];
    if (!read_fields(container, index))
        return false;
    struct bytes fields = buffer_bytes(&container->fields);
    struct metadata metadata;
    bool is_repeat = chunk->type == CHUNK_REPEAT;
    const char *fault =
        metadata_parse(fields, is_repeat ? chunk->repeated : chunk->type, &metadata);
    if (!fault && container->is_marked && chunk->type == CHUNK_METADATA &&
        !metadata_is_sealed(fields))
        fault = "is damaged: its metadata does not match its checksum";
    if (fault)
        return container_refuse(container, chunk->offset, fault);
    if (!(is_repeat ? repeats_compare : repeats_remember)(container, index, fields))
        return false;
    entry->fields = fields;
    entry->metadata = metadata;
    return true;
}

static bool enter_resource(struct container *container, struct container_entry *entry) {
    size_t index = container->next_chunk;
    const struct chunk *first = &container->chunks[index];
    entry->kind = ENTRY_RESOURCE;
    entry->offset = first->offset;
    entry->number = ++container->resource_count;
    for (; container->next_chunk <= first->partner; container->next_chunk++) {
        entry->size = add_or_most(entry->size, container->chunks[container->next_chunk].size);
        entry->stored += container->chunks[container->next_chunk].stored;
    }
    container->resource = (struct resource){index, first->partner, entry->size, .has_begun = false,
                                            highway_start(CONTAINER_KEY)};
    struct chunk_header header;
    if (!container_header_at(container, first->offset, &header, NULL))
        return false;
    entry->is_hidden = header.is_hidden;
    if (!container_header_at(container, container->chunks[first->stream_start].offset, &header,
                             NULL))
        return false;
    entry->references = header.references;
    return true;
}

enum container_step container_next(struct container *container, struct container_entry *entry) {
    *entry = (struct container_entry){0};
    container->resource.chunk = NO_CHUNK;
    if (container->next_chunk == container->chunk_count)
        return CONTAINER_DONE;
    const struct chunk *chunk = &container->chunks[container->next_chunk];
    bool sound =
        chunk_is_data(chunk->type) || read_metadata(container, container->next_chunk++, entry);
    entry->offset = chunk->offset;
    if (chunk->type == CHUNK_FOOTER_METADATA)
        entry->kind = ENTRY_FOOTER_METADATA;
    else if (chunk->type == CHUNK_GLOBAL_METADATA)
        entry->kind = ENTRY_GLOBAL_METADATA;
    else if (chunk->type == CHUNK_REPEAT)
        entry->kind = ENTRY_REPEAT;
    else
        sound &= enter_resource(container, entry);
    return sound ? CONTAINER_MORE : CONTAINER_FAULT;
}

static bool check_hash(struct container *container) {
    uint64_t offset = container->chunks[container->resource.last].offset;
    struct highway_hash hash = highway_finish(container->resource.hash);
    struct chunk_header header;
    if (!container_header_at(container, offset, &header, NULL))
        return false;
    return !header.has_hash || highway_same(&hash, &header.hash) ||
           container_fail(container, CONTAINER_CORRUPT,
                          "it is damaged: its content does not match its hash");
}

static enum container_step read_piece(struct container *container, struct buffer *out) {
    struct resource *resource = &container->resource;
    if (!resource->has_begun &&
        !(container_check_output(container, resource->left) && seek(container, resource->chunk)))
        return CONTAINER_FAULT;
    resource->has_begun = true;
    size_t before = out->length;
    enum container_step step = stream_read(container, &container->stream, out);
    struct bytes piece = buffer_bytes(out);
    bytes_take(&piece, before);
    resource->left -= piece.length;
    if (container->is_marked)
        highway_feed(&resource->hash, piece);
    if (step != CONTAINER_DONE)
        return step;
    if (resource->chunk == resource->last)
        return !container->is_marked || check_hash(container) ? CONTAINER_DONE : CONTAINER_FAULT;
    resource->chunk++;
    resource->has_begun = false;
    return CONTAINER_MORE;
}

enum container_step container_read(struct container *container, struct buffer *out) {
    if (container->resource.chunk == NO_CHUNK)
        return CONTAINER_DONE;
    enum container_step step = read_piece(container, out);
    if (step != CONTAINER_MORE)
        container->resource.chunk = NO_CHUNK;
    return step;
}
