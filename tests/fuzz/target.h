/* What libFuzzer drives, and what the unit tests replay. */
#pragma once

#include "fuzz/corpus.h"

struct fuzz_target {
    const char *name;
    /* Takes any bytes, and fails a cmocka assertion if an invariant breaks. It keeps no state. */
    void (*run)(struct bytes input);
    /* Adds the inputs that the search starts from. */
    void (*seed)(struct corpus *corpus);
};

/* Each is in the file of its name in targets/. */
extern const struct fuzz_target brotli_dictionary_target;
extern const struct fuzz_target brotli_encoder_target;
extern const struct fuzz_target brotli_stream_target;
extern const struct fuzz_target capture_target;
extern const struct fuzz_target config_target;
extern const struct fuzz_target container_target;
extern const struct fuzz_target encoder_target;
extern const struct fuzz_target exchange_target;
extern const struct fuzz_target pipe_target;
extern const struct fuzz_target proxy_header_target;
