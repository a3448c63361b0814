#include "commands/brotli/resource_name.h"

#include <limits.h>

bool resource_name_take_part(struct bytes *name, struct bytes *part) {
    while (name->length > 0) {
        *part = bytes_take_until(name, '/');
        if (part->length > 0 && !bytes_equal(*part, "."))
            return true;
    }
    return false;
}

bool resource_name_is_folder(struct bytes name) {
    return name.length > 0 && name.data[name.length - 1] == '/';
}

const char *resource_name_fault(struct bytes name) {
    if (name.length > RESOURCE_NAME_MAX)
        return "its name is too long";
    if (name.length > 0 && memchr(name.data, 0, name.length))
        return "its name has a zero byte";
    if (bytes_start_with(name, "/"))
        return "its name is an absolute path";
    size_t depth = 0;
    for (struct bytes rest = name, part; resource_name_take_part(&rest, &part); depth++) {
        if (bytes_equal(part, ".."))
            return "its name has .. in it, which could lead outside the folder";
        if (part.length > NAME_MAX || depth == RESOURCE_DEPTH_MAX)
            return "its name is too long";
    }
    return depth == 0 && !resource_name_is_folder(name) ? "its name is not that of a file" : NULL;
}
