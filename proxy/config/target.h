/* The host and the path of a request, in the form that routes compare. */
#pragma once

#include "base/buffer.h"

/* If `target` is a whole URL, removes what stands before its path and returns its host and port,
 * which overrule the Host field (RFC 9112 3.2.2). Otherwise returns `host_field`. */
struct bytes target_take_authority(struct bytes *target, struct bytes host_field);

/* Without a port or a trailing dot. An IPv6 address keeps its brackets. */
struct bytes bare_host(struct bytes authority);

/* Appends `text` with its %-escapes decoded. A malformed one stays as it is. */
void append_unescaped(struct buffer *out, struct bytes text);

/* Sets `path` to the target's path as a server would see it: decoded, with no query, no repeated
 * slashes and no dot segments. It is "/" for a target that has none, such as `*`. */
void target_path(struct bytes target, struct buffer *path);
