/* One message, from a server or from a file. */
#pragma once

#include "base/bytes.h"

/* Of a longer message only this much is measured. It is 512 windows, so the rest is no different.
 */
enum { SAMPLE_CONTENT_MAX = 16 * 1024 * 1024 };

struct sample {
    uint64_t connection;
    bool from_client;
    struct bytes content;
    bool is_cut;               /* `content` is only the front part */
    uint64_t size;             /* of the whole message, if that is known */
    uint64_t server_leg_bytes; /* its frames as the server sent or got them; 0 if unknown */
};
