#include "ws/mask_source.h"

#include <errno.h>
#include <sys/random.h>

/* Not from OpenSSL: that sets itself up at first use, and crashes if memory is short just then. */
bool mask_source_next(struct mask_source *source, uint32_t *key) {
    while (source->left == 0) {
        ssize_t drawn = getrandom(source->keys, sizeof source->keys, 0);
        if (drawn < 0 && errno != EINTR)
            return false;
        source->left = drawn < 0 ? 0 : (size_t)drawn / sizeof *source->keys;
    }
    *key = source->keys[--source->left];
    return true;
}
