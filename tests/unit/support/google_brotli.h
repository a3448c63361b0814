/* Google's Brotli with LZ77 dictionaries, in a Node process (see tests/google_brotli/). */
#pragma once

#include <sys/types.h>

#include "base/buffer.h"

struct google_brotli {
    pid_t process;
    int socket;
    struct buffer dictionaries;
};

/* Skips the test, with the reason, where Node cannot do it. So call it before taking memory. */
void google_brotli_open(struct google_brotli *google);
void google_brotli_close(struct google_brotli *google);

/* The LZ77 dictionaries for the calls that follow. They are copied. */
void google_brotli_use(struct google_brotli *google, const struct bytes *dictionaries,
                       size_t count);

/* Both replace the contents of `out`. Below quality 5 the encoder ignores dictionaries, and above
 * 24 bits it writes a large-window stream. */
void google_brotli_compress(struct google_brotli *google, int quality, int window_bits,
                            struct bytes plain, struct buffer *out);
/* False unless `stream` is exactly one sound stream. */
bool google_brotli_decompress(struct google_brotli *google, struct bytes stream,
                              struct buffer *out);
