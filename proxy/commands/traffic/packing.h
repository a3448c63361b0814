/* Recognises content that the application has compressed itself, by how it begins. */
#pragma once

#include "base/bytes.h"

enum packing {
    PACKING_NONE,
    PACKING_GZIP,
    PACKING_GZIP_BASE64,
    PACKING_ZLIB,
    PACKING_ZSTD,
    PACKING_LZ4,
    PACKING_JPEG,
    PACKING_PNG,
    PACKING_COUNT
};

enum packing packing_of(struct bytes content);

/* "gzip", "JPEG" and so on; NULL for PACKING_NONE. */
const char *packing_name(enum packing packing);
