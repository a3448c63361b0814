/* Turns what one relay's two pipes show into records, for the sinks that follow it. */
#pragma once

#include "observe/record.h"
#include "pipe/observer.h"

struct tap;

/* Any of `sinks` may be NULL. They, `route` and `settings` outlive the result. Returns NULL if none
 * follows this route, or without memory. */
struct tap *tap_new(struct sink *const sinks[SINK_COUNT], uint64_t conn, const char *route,
                    const struct settings *settings);

/* Keeps a copy of one leg's request or response. */
void tap_keep_request(struct tap *tap, enum leg_name leg, struct bytes head);
void tap_keep_response(struct tap *tap, enum leg_name leg, struct bytes head);

/* Reports `opening`, with the kept heads and the time of the request filled in. */
void tap_open(struct tap *tap, struct opening opening);

/* For the pipe that carries what `from` sends. */
struct observer *tap_observer(struct tap *tap, enum leg_name from);

/* Reports the end of a tap that was opened, and frees it. NULL is ignored. */
void tap_end(struct tap *tap, enum failure failure, enum leg_name cause, bool by_proxy);
