#include "commands/traffic/packing.h"

static const struct {
    const char *name;
    const char *starts[4];
} packings[PACKING_COUNT] = {
    [PACKING_GZIP] = {"gzip", {"\x1f\x8b\x08"}},
    [PACKING_GZIP_BASE64] = {"gzip in base64", {"H4sI"}},
    /* The fourth header of RFC 1950 is "x^", with which text may begin too. */
    [PACKING_ZLIB] = {"zlib", {"\x78\x01", "\x78\x9c", "\x78\xda"}},
    [PACKING_ZSTD] = {"Zstandard", {"\x28\xb5\x2f\xfd"}},
    [PACKING_LZ4] = {"LZ4", {"\x04\x22\x4d\x18"}},
    [PACKING_JPEG] = {"JPEG", {"\xff\xd8\xff"}},
    [PACKING_PNG] = {"PNG", {"\x89PNG"}},
};

enum packing packing_of(struct bytes content) {
    for (enum packing packing = PACKING_NONE; packing < PACKING_COUNT; packing++) {
        for (const char *const *start = packings[packing].starts; *start; start++) {
            if (bytes_start_with(content, *start))
                return packing;
        }
    }
    return PACKING_NONE;
}

const char *packing_name(enum packing packing) {
    return packings[packing].name;
}
