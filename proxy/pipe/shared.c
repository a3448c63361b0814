#include "pipe/shared.h"

#include <stdlib.h>

struct pipe_shared *pipe_shared_new(struct pool *pool) {
    struct pipe_shared *shared = calloc(1, sizeof *shared);
    if (!shared)
        return NULL;
    shared->cpu = cpu_best();
    shared->codecs = codec_shared_new(pool, shared->cpu);
    if (!shared->codecs) {
        free(shared);
        return NULL;
    }
    shared->toil = codec_toil(shared->codecs);
    return shared;
}

void pipe_shared_free(struct pipe_shared *shared) {
    if (!shared)
        return;
    codec_shared_free(shared->codecs);
    buffer_release(&shared->decoded);
    buffer_release(&shared->encoded);
    free(shared);
}
