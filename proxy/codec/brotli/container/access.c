#include "codec/brotli/container/state.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    /* Enough for many small chunks, and little to waste on the header of a large one. */
    READ_LEAST = 4096,
    /* A file in which each resource is the next one's dictionary is decoded twice. Only one that
     * makes the reader drop and decode the same dictionaries over and over comes near this. */
    REWORK_FACTOR = 16,
};

bool container_fail(struct container *container, enum container_fault_kind kind, const char *format,
                    ...) {
    container->fault.kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(container->fault.text, sizeof container->fault.text, format, arguments);
    va_end(arguments);
    return false;
}

bool container_refuse(struct container *container, uint64_t offset, const char *phrase) {
    return container_fail(container, CONTAINER_CORRUPT, "the chunk at byte %" PRIu64 " %s", offset,
                          phrase);
}

bool container_lacks_memory(struct container *container) {
    return container_fail(container, CONTAINER_NO_MEMORY, "out of memory");
}

bool container_claim(struct container *container, uint64_t size) {
    if (size >= container->options.most_memory - container->memory)
        return container_fail(container, CONTAINER_OVER_MEMORY,
                              "its chunks and dictionaries need more memory than is allowed");
    container->memory += (size_t)size;
    return true;
}

bool container_spend(struct container *container, uint64_t work) {
    container->rework = add_or_most(container->rework, work);
    uint64_t earned = add_or_most(container->source.size, container->output);
    if (container->rework / REWORK_FACTOR <=
        add_or_most(earned, container->options.most_memory / 8))
        return true;
    return container_fail(container, CONTAINER_OVER_MEMORY,
                          "its dictionaries would have to be decoded too often");
}

bool container_check_output(struct container *container, uint64_t size) {
    return size <= container->options.most_output - container->output ||
           container_fail(container, CONTAINER_OVER_OUTPUT, "it decodes to more than is allowed");
}

static bool stop(struct container *container) {
    return container_fail(container, CONTAINER_STOPPED, "the reading was stopped");
}

bool container_goes_on(struct container *container) {
    const struct container_source *source = &container->source;
    return !source->goes_on || source->goes_on(source->context, container->output) ||
           stop(container);
}

static bool fill_window(struct container *container, uint64_t offset, size_t length) {
    buffer_clear(&container->window);
    uint8_t *into = buffer_reserve(&container->window, length);
    if (!into)
        return container_lacks_memory(container);
    if (!container_goes_on(container) ||
        !container->source.read(container->source.context, offset, into, length))
        return stop(container);
    container->window_offset = offset;
    container->window.length = length;
    return true;
}

static size_t at_most(uint64_t length, size_t most) {
    return length < most ? (size_t)length : most;
}

bool container_view(struct container *container, uint64_t offset, uint64_t length,
                    struct bytes *view) {
    size_t possible = at_most(container->source.size - offset, CONTAINER_PIECE);
    size_t wanted = at_most(length, possible);
    uint64_t start = container->window_offset;
    bool is_held = offset >= start &&
                   offset + size_min(wanted, CHUNK_HEADER_MAX) <= start + container->window.length;
    *view = (struct bytes){0};
    if (wanted == 0)
        return true;
    if (!is_held &&
        !fill_window(container, offset, size_min(size_max(wanted, READ_LEAST), possible)))
        return false;
    struct bytes held = buffer_bytes(&container->window);
    bytes_take(&held, (size_t)(offset - container->window_offset));
    *view = bytes_take(&held, wanted);
    return true;
}

bool container_header_at(struct container *container, uint64_t offset, struct chunk_header *header,
                         uint16_t *length) {
    struct bytes view;
    if (!container_view(container, offset, CHUNK_HEADER_MAX, &view))
        return false;
    struct bytes rest = view;
    const char *fault = chunk_take_header(&rest, header);
    size_t taken = view.length - rest.length;
    if (!fault && header->stored > container->source.size - offset - taken)
        fault = chunk_is_cut;
    if (length)
        *length = (uint16_t)taken;
    return !fault || container_refuse(container, offset, fault);
}
