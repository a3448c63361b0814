/* Web files that cmake/Embed.cmake has built into the binary. */
#pragma once

#include "base/bytes.h"

/* Whatever a peer's text holds, a page under this policy runs only its own files, talks only to
 * its own origin, and cannot turn a string into markup. */
#define ASSET_POLICY                                                            \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; "                 \
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

struct asset {
    const char *path; /* "/main.js"; "/" for index.html */
    const char *media_type;
    struct bytes content;
};

/* `assets` ends with a row whose path is NULL. Returns NULL if none has this path. */
static inline const struct asset *asset_find(const struct asset *assets, struct bytes path) {
    for (; assets->path; assets++) {
        if (bytes_equal(path, assets->path))
            return assets;
    }
    return NULL;
}
