#include "ws/splitter.h"

/* Reads a header that earlier input began, or that `in` does not finish.
 * Returns how much of `in` belongs to it. */
static size_t read_across_inputs(struct splitter *splitter, struct bytes in) {
    size_t had = splitter->partial_length;
    size_t added = size_min(in.length, FRAME_HEADER_MAX - had);
    memcpy(splitter->partial + had, in.data, added);
    struct bytes joined = {splitter->partial, had + added};
    size_t size = frame_read_header(joined, &splitter->header);
    splitter->partial_length = size > 0 ? 0 : (uint8_t)joined.length;
    return size > 0 ? size - had : added;
}

bool splitter_begin_frame(struct splitter *splitter, struct bytes *in) {
    if (in->length == 0)
        return false;
    size_t size = splitter->partial_length == 0 ? frame_read_header(*in, &splitter->header) : 0;
    bytes_take(in, size > 0 ? size : read_across_inputs(splitter, *in));
    if (splitter->partial_length > 0)
        return false;
    splitter->left = splitter->header.length;
    splitter->in_frame = true;
    return true;
}

uint32_t splitter_mask(const struct splitter *splitter) {
    uint32_t twice[2] = {splitter->header.mask, splitter->header.mask};
    uint32_t turned;
    memcpy(&turned, (uint8_t *)twice + (splitter->header.length - splitter->left) % 4, 4);
    return turned;
}
