#include "ws/mask_source.h"

#include "base/bytes.h"

#include <openssl/rand.h>

bool mask_source_next(struct mask_source *source, uint32_t *key) {
    if (source->left == 0) {
        if (RAND_bytes((unsigned char *)source->keys, sizeof source->keys) != 1)
            return false;
        source->left = COUNT_OF(source->keys);
    }
    *key = source->keys[--source->left];
    return true;
}
