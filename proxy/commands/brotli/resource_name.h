/* A resource's name as a path (RFC 9841 8.4.2). `pack` writes only what `unpack` accepts. */
#pragma once

#include "base/bytes.h"

enum { RESOURCE_NAME_MAX = 4095, RESOURCE_DEPTH_MAX = 256 };

/* NULL if the name stays within the folder that it starts from, or else why it is refused. */
const char *resource_name_fault(struct bytes name);

/* Takes the next part that is neither empty nor ".". Returns false if there is none. */
bool resource_name_take_part(struct bytes *name, struct bytes *part);

bool resource_name_is_folder(struct bytes name);
