/* The central directory and the final footer (RFC 9841 8.4.10, 8.4.11). The reader needs neither,
 * but another might trust them, so a file in which they tell a second story is refused. */
#include "codec/brotli/container/state.h"

#include "codec/brotli/varint.h"

/* The content of a chunk, as far as it is not yet read. */
struct extent {
    uint64_t next, end;
};

static bool find_content(struct container *container, uint64_t offset, struct extent *extent) {
    struct chunk_header header;
    uint16_t length = 0;
    if (!container_header_at(container, offset, &header, &length))
        return false;
    *extent = (struct extent){offset + length, offset + length + header.stored};
    return true;
}

static bool refuse_directory(struct container *container) {
    return container_refuse(container, container->directory_offset,
                            "is a central directory that does not agree with the file");
}

static bool take_number(struct container *container, struct extent *extent, uint64_t *number) {
    struct bytes view;
    uint64_t left = extent->end - extent->next;
    if (!container_view(container, extent->next, left < VARINT_MAX ? left : VARINT_MAX, &view))
        return false;
    size_t length = view.length;
    if (!varint_take(&view, number))
        return refuse_directory(container);
    extent->next += length - view.length;
    return true;
}

static bool take_copy(struct container *container, struct extent *extent,
                      const struct chunk *chunk) {
    uint64_t length = 0;
    if (!take_number(container, extent, &length))
        return false;
    if (length != chunk->header_length || length > extent->end - extent->next)
        return refuse_directory(container);
    uint8_t copy[CHUNK_HEADER_MAX];
    struct bytes view;
    if (!container_view(container, extent->next, length, &view))
        return false;
    memcpy(copy, view.data, view.length);
    extent->next += length;
    return container_view(container, chunk->offset, length, &view) &&
           (bytes_same(view, (struct bytes){copy, (size_t)length}) || refuse_directory(container));
}

/* The text leaves open whether repeats are listed, so they may be left out. */
static size_t skip_repeats(const struct container *container, size_t index, uint64_t until) {
    while (index < container->chunk_count && container->chunks[index].type == CHUNK_REPEAT &&
           container->chunks[index].offset != until)
        index++;
    return index;
}

static bool check_entries(struct container *container) {
    struct extent extent;
    uint64_t offset = 0;
    if (!find_content(container, container->directory_offset, &extent) ||
        !take_number(container, &extent, &offset))
        return false;
    size_t first_repeat = container->first_repeat;
    if (offset != (first_repeat == NO_CHUNK ? 0 : container->chunks[first_repeat].offset))
        return refuse_directory(container);
    size_t index = 0;
    while (extent.next < extent.end) {
        if (!take_number(container, &extent, &offset))
            return false;
        index = skip_repeats(container, index, offset);
        if (index == container->chunk_count || container->chunks[index].offset != offset)
            return refuse_directory(container);
        if (!take_copy(container, &extent, &container->chunks[index++]))
            return false;
    }
    return skip_repeats(container, index, 0) == container->chunk_count ||
           refuse_directory(container);
}

static bool check_footer(struct container *container) {
    struct extent extent;
    struct bytes view;
    if (!find_content(container, container->footer_offset, &extent) ||
        !container_view(container, extent.next, extent.end - extent.next, &view))
        return false;
    uint8_t forwards[2 * VARINT_MAX];
    struct bytes rest =
        view.length <= sizeof forwards ? varints_reverse(view, forwards) : BYTES("");
    uint64_t directory_offset = 0, size = 0;
    bool agrees = varint_take(&rest, &directory_offset) && varint_take(&rest, &size) &&
                  rest.length == 0 && (size == 0 || size == container->source.size) &&
                  directory_offset == container->directory_offset;
    return agrees || container_refuse(container, container->footer_offset,
                                      "is a final footer that does not agree with the file");
}

bool directory_check(struct container *container) {
    return (container->directory_offset == 0 || check_entries(container)) &&
           (container->footer_offset == 0 || check_footer(container));
}
