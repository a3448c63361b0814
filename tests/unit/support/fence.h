/* A page of memory between two that may not be touched. Data placed at either edge turns a stray
 * read or write into a crash, also where no sanitizer runs. */
#pragma once

#include <stdint.h>

struct fence {
    uint8_t *start;
    uint8_t *end;
};

struct fence fence_open(void);
void fence_close(struct fence fence);
