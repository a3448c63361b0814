/* The payload of a Close frame (RFC 6455 5.5.1 and 7.4). */
#pragma once

#include "ws/frame.h"

/* Stands for a Close without a payload. It is never sent. */
enum { CLOSE_NO_STATUS = 1005 };

uint16_t close_code(struct bytes payload);
struct bytes close_reason(struct bytes payload);

/* Whether the payload is empty, or begins with a code that may be sent. */
bool close_code_is_valid(struct bytes payload);

/* Writes a payload and returns it. `reason` is ASCII, and is cut to fit. */
struct bytes close_write(uint16_t code, const char *reason, uint8_t out[CONTROL_PAYLOAD_MAX]);
