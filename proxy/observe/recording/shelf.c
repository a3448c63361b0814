#include "observe/recording/shelf.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    FIRST_EXTENT = 4096, /* a block, the least that a file system gives back */
    TAKE_MAX = 64 * 1024,
};

/* Part of one extent. */
struct stretch {
    off_t offset;
    size_t length;
};

bool shelf_open(struct shelf *shelf, struct bytes folder) {
    struct buffer name = {0};
    buffer_print(&name, "%.*s/.wspress-XXXXXX", (int)folder.length, (const char *)folder.data);
    *shelf = (struct shelf){.fd = name.failed ? -1 : mkostemp((char *)name.data, O_CLOEXEC)};
    if (shelf->fd >= 0)
        unlink((const char *)name.data);
    buffer_release(&name);
    return shelf->fd >= 0;
}

/* From `position` to the end of its extent, which is made if the run has just reached it. */
static struct stretch locate(struct shelf *shelf, struct shelf_space *space, uint64_t position) {
    size_t index = 0;
    uint64_t size = FIRST_EXTENT;
    for (; position >= size; index++, size *= 2)
        position -= size;
    if (index >= SHELF_EXTENTS_MAX)
        return (struct stretch){.offset = -1}; /* which no call accepts */
    if (index == space->extent_count) {
        space->extents[space->extent_count++] = shelf->end;
        shelf->end += size;
        shelf->extent_count++;
    }
    uint64_t rest = size - position;
    return (struct stretch){(off_t)(space->extents[index] + position),
                            rest < SIZE_MAX ? (size_t)rest : SIZE_MAX};
}

bool shelf_append(struct shelf *shelf, struct shelf_space *space, struct bytes data) {
    uint64_t position = space->length;
    while (data.length > 0) {
        struct stretch stretch = locate(shelf, space, position);
        ssize_t written =
            pwrite(shelf->fd, data.data, size_min(data.length, stretch.length), stretch.offset);
        if (written < 0)
            return false;
        position += bytes_take(&data, (size_t)written).length;
    }
    shelf->held += position - space->length;
    space->length = position;
    space->items++;
    return true;
}

/* Where the file system cannot do it, the space comes back when the shelf is next empty. */
static void give_back(const struct shelf *shelf, off_t offset, uint64_t length) {
    fallocate(shelf->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, (off_t)length);
}

bool shelf_take(struct shelf *shelf, struct shelf_space *space, struct buffer *out) {
    struct stretch stretch = locate(shelf, space, space->taken);
    size_t length = size_min(stretch.length, TAKE_MAX);
    if (length > space->length - space->taken)
        length = (size_t)(space->length - space->taken);
    uint8_t *end = buffer_reserve(out, length);
    if (!end || pread(shelf->fd, end, length, stretch.offset) != (ssize_t)length) {
        errno = end ? EIO : ENOMEM;
        return false;
    }
    out->length += length;
    space->taken += length;
    /* On a full disk, this is the room that the bytes are about to be written to. */
    give_back(shelf, stretch.offset, length);
    return true;
}

void shelf_clear(struct shelf *shelf, struct shelf_space *space) {
    for (size_t i = 0; i < space->extent_count; i++)
        give_back(shelf, (off_t)space->extents[i], (uint64_t)FIRST_EXTENT << i);
    shelf->held -= space->length;
    shelf->extent_count -= space->extent_count;
    *space = (struct shelf_space){0};
    if (shelf->extent_count == 0 && shelf->end > 0 && ftruncate(shelf->fd, 0) == 0)
        shelf->end = 0;
}
