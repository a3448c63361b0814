#include "commands/brotli/compressor.h"

bool compressor_start(struct compressor *compressor, struct job *job,
                      const struct brotli_dictionary *dictionary, int window_bits) {
    compressor->index = brotli_index_new(dictionary);
    compressor->scratch = brotli_scratch_new();
    compressor->pool = pool_new();
    if (compressor->index && compressor->scratch && compressor->pool)
        compressor->encoder = brotli_encoder_new(compressor->index, compressor->scratch,
                                                 compressor->pool, (unsigned)window_bits);
    return compressor->encoder || job_lacks_memory(job);
}

void compressor_release(struct compressor *compressor) {
    brotli_encoder_free(compressor->encoder);
    pool_free(compressor->pool);
    brotli_scratch_free(compressor->scratch);
    brotli_index_free(compressor->index);
}
