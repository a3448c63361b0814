/* One walk over all headers (RFC 9841 8.1, 8.4.12). */
#include "codec/brotli/container/state.h"

#include <stdlib.h>

struct walk {
    bool has_footer;
    enum chunk_type previous; /* not counting padding; that at the start */
    size_t resource;          /* the first chunk of the latest */
};

static bool refuse_file(struct container *container, const char *text) {
    return container_fail(container, CONTAINER_CORRUPT, "%s", text);
}

static bool read_head(struct container *container, struct walk *walk) {
    struct bytes head;
    if (!container_view(container, 0, CONTAINER_HEAD_LENGTH, &head))
        return false;
    if (!bytes_start_with(head, CONTAINER_SIGNATURE))
        return refuse_file(container, "not a Shared Brotli container: its signature is missing");
    if (head.length < CONTAINER_HEAD_LENGTH)
        return refuse_file(container, "the file is truncated after its signature");
    unsigned flags = head.data[CONTAINER_HEAD_LENGTH - 1];
    walk->has_footer = flags & CONTAINER_HAS_FOOTER;
    return (flags & ~(unsigned)CONTAINER_HAS_FOOTER) == 0 ||
           refuse_file(container, "the container has an unknown version or flags");
}

static bool check_padding(struct container *container, uint64_t offset, uint64_t start,
                          uint64_t end) {
    for (struct bytes view; start < end; start += view.length) {
        if (!container_view(container, start, end - start, &view))
            return false;
        for (size_t i = 0; i < view.length; i++) {
            if (view.data[i] != 0)
                return container_refuse(container, offset, "is padding, but not all zero");
        }
    }
    return true;
}

static const char *order_fault(const struct container *container, const struct walk *walk,
                               enum chunk_type type) {
    bool is_open = walk->previous == CHUNK_FIRST_PART || walk->previous == CHUNK_MIDDLE_PART;
    bool continues = type == CHUNK_MIDDLE_PART || type == CHUNK_LAST_PART;
    if (!walk->has_footer && (!chunk_is_data(type) || chunk_ends_resource(walk->previous)))
        return "is not allowed in a container of a single resource";
    if (is_open != continues)
        return is_open ? "interrupts a partial resource" : "continues no partial resource";
    if (walk->previous == CHUNK_METADATA && !chunk_starts_resource(type))
        return "stands between metadata and its resource";
    if (type == CHUNK_FOOTER_METADATA && !chunk_ends_resource(walk->previous))
        return "is footer metadata, but follows no resource";
    if (type == CHUNK_DIRECTORY && container->directory_offset != 0)
        return "is a second central directory";
    return NULL;
}

static const char *keeping_fault(const struct container *container, const struct walk *walk,
                                 enum chunk_type type) {
    if (!chunk_has_codec(walk->previous) ||
        container->chunks[container->chunk_count - 1].codec == CHUNK_UNCOMPRESSED)
        return "keeps a decoder, but the chunk before it has none";
    if (type == CHUNK_REPEAT && walk->previous != CHUNK_REPEAT)
        return "is a repeat, but keeps the decoder of other chunks";
    return NULL;
}

static bool grow_table(struct container *container) {
    size_t more = container->chunk_capacity / 2 + 16;
    if (!container_claim(container, (uint64_t)more * sizeof *container->chunks))
        return false;
    struct chunk *chunks =
        reallocarray(container->chunks, container->chunk_capacity + more, sizeof *chunks);
    if (!chunks)
        return container_lacks_memory(container);
    container->chunks = chunks;
    container->chunk_capacity += more;
    return true;
}

static bool add_chunk(struct container *container, struct walk *walk, uint64_t offset,
                      const struct chunk_header *header, uint16_t header_length) {
    if (container->chunk_count == container->chunk_capacity && !grow_table(container))
        return false;
    size_t index = container->chunk_count++;
    bool keeps = header->codec == CHUNK_KEEP_DECODER;
    container->chunks[index] = (struct chunk){
        .offset = offset,
        .stored = header->stored,
        .size = header->size,
        .stream_start = keeps ? container->chunks[index - 1].stream_start : index,
        .partner = NO_CHUNK,
        .fields_offset = NO_CHUNK,
        .header_length = header_length,
        .type = (uint8_t)header->type,
        .codec = (uint8_t)header->codec,
        .repeated = (uint8_t)header->repeated,
        .has_hash = header->has_hash,
    };
    if (chunk_starts_resource(header->type))
        walk->resource = index;
    if (chunk_ends_resource(header->type))
        container->chunks[walk->resource].partner = index;
    if (header->type == CHUNK_REPEAT && container->first_repeat == NO_CHUNK)
        container->first_repeat = index;
    return true;
}

static bool read_chunk(struct container *container, struct walk *walk, uint64_t *next) {
    uint64_t offset = *next;
    struct chunk_header header;
    uint16_t length = 0;
    if (!container_header_at(container, offset, &header, &length))
        return false;
    *next = offset + length + header.stored;
    if (header.type == CHUNK_PADDING)
        return check_padding(container, offset, offset + length, *next);
    const char *fault = order_fault(container, walk, header.type);
    if (!fault && header.codec == CHUNK_KEEP_DECODER)
        fault = keeping_fault(container, walk, header.type);
    if (fault)
        return container_refuse(container, offset, fault);
    walk->previous = header.type;
    if (header.type == CHUNK_DIRECTORY)
        container->directory_offset = offset;
    if (header.type == CHUNK_FINAL_FOOTER)
        container->footer_offset = offset;
    return !chunk_has_codec(header.type) || add_chunk(container, walk, offset, &header, length);
}

static bool find_mark(struct container *container) {
    const struct chunk *first = container->chunks;
    if (!first || first->type != CHUNK_GLOBAL_METADATA || first->codec != CHUNK_UNCOMPRESSED)
        return true;
    struct bytes fields;
    if (!container_view(container, first->offset + first->header_length, first->stored, &fields))
        return false;
    container->is_marked = bytes_equal(fields, METADATA_MARK);
    return true;
}

bool layout_read(struct container *container) {
    struct walk walk = {0};
    container->first_repeat = NO_CHUNK;
    if (!read_head(container, &walk))
        return false;
    for (uint64_t next = CONTAINER_HEAD_LENGTH; next < container->source.size;) {
        if (walk.previous == CHUNK_FINAL_FOOTER)
            return refuse_file(container, "there are bytes after the final footer");
        if (!read_chunk(container, &walk, &next))
            return false;
    }
    if (walk.has_footer && walk.previous != CHUNK_FINAL_FOOTER)
        return refuse_file(container, "the file is truncated: it has no final footer");
    if (!walk.has_footer && !chunk_ends_resource(walk.previous))
        return refuse_file(container, "the file is truncated: its resource does not end");
    return find_mark(container);
}
