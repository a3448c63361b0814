/* Binary messages as files hold them (RFC 4648 4). */
#pragma once

#include "base/buffer.h"

/* Replaces what is in `content` with what `text` stands for. `is_cut` says that `text` is only the
 * front part. Returns NULL, or the fault. */
const char *base64_decode(struct bytes text, bool is_cut, struct buffer *content);
